import numpy as np

import stanch


def test_education_is_not_taken_for_households():
    def kept(sectors):
        return stanch.Network.from_table(stanch.Table(np.ones((3, 3)), 1, 4, sectors=sectors)).labels.tolist()

    assert (kept(["A01", "P", "T"]), kept(["AtB", "M", "P"])) == (["A01", "P"], ["AtB", "M"])
