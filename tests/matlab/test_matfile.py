import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat
from scipy.sparse import eye

from dsgecli.errors import InputError
from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.matfile import read_mat

OCTAVE_TEXT = """# Created by Octave 7.3.0
# name: a
# type: matrix
# rows: 2
# columns: 2
 1 2
 3 NA

# name: cube
# type: matrix
# ndims: 3
 1 1 2
 5
 6

# name: s
# type: scalar struct
# ndims: 2
 1 1
# length: 1
# name: c
# type: cell
# rows: 1
# columns: 2
# name: <cell-element>
# type: sq_string
# elements: 1
# length: 2
ab

# name: <cell-element>
# type: scalar
7

# name: f
# type: function handle
@<anonymous>
"""


def test_octaves_text_format(write):
    found = read_mat(write(OCTAVE_TEXT, "a.mat"))
    assert_array_equal(found["a"], [[1, 2], [3, np.nan]])
    assert_array_equal(found["cube"], [[[5, 6]]])
    assert found["s"]["c"].tolist() == [["ab", 7]]
    assert isinstance(found["f"], Unknown)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("float matrix|# rows: 2|# columns: 2| 1 2| 3 4", [[1, 2], [3, 4]]),
        ("int32 matrix|# ndims: 2| 1 2| 1| 2", [[1, 2]]),
        ("float complex scalar|(0,1)", 1j),
        ("complex matrix|# rows: 1|# columns: 2| (0,1) (2,0)", [[1j, 2]]),
        ("diagonal matrix|# rows: 2|# columns: 2|1|3", [[1, 0], [0, 3]]),
        ("double_range|# base, limit, increment|1 3 1", [[1, 2, 3]]),
        ("sparse matrix|# nnz: 1|# rows: 2|# columns: 2|2 1 5", [[0, 0], [5, 0]]),
        (
            "struct|# ndims: 2| 1 2|# length: 1|# name: a|# type: cell|# rows: 1|# columns: 2"
            "|# name: <cell-element>|# type: scalar|1|# name: <cell-element>|# type: bool|1",
            [[{"a": 1}, {"a": True}]],
        ),
    ],
)
def test_other_types_in_octaves_text_format(write, text, expected):
    path = write(f"# name: x|# type: {text}|".replace("|", "\n"), "a.mat")
    assert np.asarray(read_mat(path)["x"]).tolist() == expected


def test_version_7_3_is_transposed_and_follows_no_link(tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:

        def put(name, data, kind, **attributes):
            dataset = file.create_dataset(name, data=data)
            dataset.attrs.update(MATLAB_class=np.bytes_(kind), **attributes)
            return dataset

        put("s/a", [[1.0, 2.0]], "double")
        put("text", np.array([[104], [105]], np.uint16), "char")
        put("flags", np.array([[1], [0]], np.uint8), "logical")
        put("none", [0, 0], "double", MATLAB_empty=1)
        put("z", np.array([[(1.0, 2.0)]], [("real", float), ("imag", float)]), "double")
        put("c", np.array([[put("#refs#/a", [[4.0]], "double").ref]], h5py.ref_dtype), "cell")
        put("object", [[1]], "table", MATLAB_object_decode=3)
        file["link"] = h5py.ExternalLink("other.h5", "/")
    found = read_mat(tmp_path / "a.mat")
    assert (found["s"]["a"].tolist(), found["flags"].tolist()) == ([[1], [2]], [[True, False]])
    assert (found["text"], found["z"], found["c"].tolist(), found["none"].shape) == ("hi", 1 + 2j, [[4]], (0, 0))
    assert isinstance(found["object"], Unknown)
    assert "link" not in found


def test_a_sparse_matrix_is_made_full(tmp_path):
    savemat(tmp_path / "a.mat", {"a": eye(2).tocsc()})
    assert_array_equal(read_mat(tmp_path / "a.mat")["a"], np.eye(2))


def test_a_damaged_file_is_refused(write):
    with pytest.raises(InputError, match=r"cannot read a\.mat"):
        read_mat(write("MATLAB 5.0", "a.mat"))
