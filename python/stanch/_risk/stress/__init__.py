"""The stress test: `run` cuts it into `blocks`, which `executors` run and a `checkpoint` keeps, for one `result`."""
