import numpy as np


def test_labels_and_patterns(world):
    expected = np.where(np.char.startswith(world.labels, "R02:"), -0.6, 0.0)
    expected[0] = -1
    assert np.array_equal(
        world.cascade({"r02:*": -0.6, "R01:S01": -1}).book_values, world.cascade(expected).book_values
    )
    assert world.cascade(expected).to_frame().loc["R01:S01", "wave"] == 1
