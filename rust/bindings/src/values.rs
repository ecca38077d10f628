//! The two kinds of plain value that cross the boundary: records and choices. Both are frozen, and both pickle.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// A class with named fields, which Python makes by keyword and reads as attributes.
macro_rules! record {
    ($name:ident { $($field:ident: $kind:ty),+ $(,)? }) => {
        #[pyclass(frozen, get_all, module = "stanch._core")]
        pub struct $name {
            $(pub $field: $kind),+
        }

        #[pymethods]
        impl $name {
            #[new]
            #[pyo3(signature = (*, $($field),+))]
            #[allow(clippy::too_many_arguments, reason = "Python names each of them")]
            fn new($($field: $kind),+) -> Self {
                Self { $($field),+ }
            }

            fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, pyo3::types::PyTuple>> {
                let fields = pyo3::types::PyDict::new(slf.py());
                $(fields.set_item(stringify!($field), slf.getattr(stringify!($field))?)?;)+
                $crate::values::made_again(slf.as_any(), fields)
            }
        }
    };
}

/// An enum. With `for Other`, it converts to that enum of the core, and with `from Other` from it.
macro_rules! choice {
    ($name:ident { $($variant:ident),+ $(,)? }) => {
        #[pyclass(frozen, eq, hash, from_py_object, rename_all = "SCREAMING_SNAKE_CASE", module = "stanch._core")]
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant),+
        }

        #[pymethods]
        impl $name {
            fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, pyo3::types::PyTuple>> {
                $crate::values::looked_up_again(slf.as_any())
            }
        }
    };
    ($name:ident for $core:ty { $($variant:ident),+ $(,)? }) => {
        choice!($name { $($variant),+ });

        impl From<$name> for $core {
            fn from(choice: $name) -> Self {
                match choice {
                    $($name::$variant => Self::$variant),+
                }
            }
        }
    };
    ($name:ident from $core:ty { $($variant:ident),+ $(,)? }) => {
        choice!($name { $($variant),+ });

        impl From<$core> for $name {
            fn from(choice: $core) -> Self {
                type Core = $core;
                match choice {
                    $(Core::$variant => Self::$variant),+
                }
            }
        }
    };
}

pub(crate) use {choice, record};

/// What `__reduce__` returns so that pickle calls the class of `object` with these keyword `arguments`.
pub fn made_again<'py>(
    object: &Bound<'py, PyAny>,
    arguments: Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyTuple>> {
    let py = object.py();
    let by_keyword = py.import("copyreg")?.getattr("__newobj_ex__")?;
    (by_keyword, (object.get_type(), PyTuple::empty(py), arguments)).into_pyobject(py)
}

/// What `__reduce__` returns so that pickle finds a `variant`, which prints as `Class.NAME`, in its class.
pub fn looked_up_again<'py>(variant: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyTuple>> {
    let py = variant.py();
    let printed = variant.repr()?.to_string();
    let name = printed.rsplit('.').next();
    let getattr = py.import("builtins")?.getattr("getattr")?;
    (getattr, (variant.get_type(), name)).into_pyobject(py)
}
