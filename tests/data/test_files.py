"""Workbooks, MATLAB files, standard input, and the search for a file."""

import datetime
import subprocess

import h5py
import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

from dsgecli.data.observations import read_observations
from dsgecli.errors import InputError

Y = [1.5, -2.0, 0.25, 4.0]


def refusal(*arguments, **options):
    with pytest.raises(InputError) as caught:
        read_observations(*arguments, **options)
    return caught.value


@pytest.fixture
def workbook(tmp_path):
    book = Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("US")
    for row in (["Quarterly data"], [], ["date", "y", None, "y"]):
        sheet.append(row)
    for index, value in enumerate(Y):
        sheet.append([datetime.date(2001, 1 + 3 * index, 1), value, None, 10 * value])
    book.save(tmp_path / "Book.XLSX")
    return tmp_path


def test_a_workbook_is_read_by_sheet_and_range(workbook):
    found = read_observations("book", workbook, ["y"], cell_range="A3:B6")
    assert (found.values[:, 0].tolist(), found.dates) == (Y[:3], ("2001Q1", "2001Q2", "2001Q3"))
    for sheet in ("us", 2):
        found = read_observations("book", workbook, ["y"], sheet=sheet, cell_range="D1:D200")
        assert found.values[:, 0].tolist() == [10 * value for value in Y]


def test_a_workbook_explains_its_faults(workbook):
    assert "columns B and D" in str(refusal("book", workbook, ["y"]))
    assert "`US`" in str(refusal("book", workbook, ["y"], sheet="UK"))
    assert refusal("book", workbook, ["y"], cell_range="3B").problem.code == "data-range"
    (workbook / "cut.xlsx").write_bytes((workbook / "Book.XLSX").read_bytes()[:300])
    assert refusal("cut.xlsx", workbook, ["y"]).problem.code == "data-format"


def test_matlab_files_of_each_kind_agree(tmp_path):
    savemat(tmp_path / "five.mat", {"Y": np.array(Y)}, do_compression=True)
    with h5py.File(tmp_path / "seven.mat", "w", userblock_size=512) as file:
        file.create_dataset("y", data=[Y]).attrs["MATLAB_class"] = np.bytes_("double")
    with (tmp_path / "seven.mat").open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    (tmp_path / "script.m").write_text("data = [1 3\n2 -4\n3 0.5 % a note\n4 8];\ny = data(:, 2)/2;\n")
    for name in ("five", "seven", "script"):
        assert read_observations(name, tmp_path, ["y"]).values[:, 0].tolist() == Y


@pytest.mark.parametrize(
    ("variables", "code"),
    [
        ({"y": Y, "x": Y[:3]}, "data-lengths"),
        ({"y": np.eye(4), "x": Y}, "data-not-a-series"),
        ({"y": [1, np.inf, 2, 3], "x": Y}, "data-not-a-series"),
        ({"y": Y}, "data-column-missing"),
    ],
)
def test_a_mat_file_explains_its_faults(tmp_path, variables, code):
    savemat(tmp_path / "us.mat", variables)
    assert refusal("us", tmp_path, ["y", "x"]).problem.code == code


def test_a_file_is_found_whatever_its_case_but_never_guessed(tmp_path, write):
    write("y\n1\n2\n", "Data/US.csv")
    assert read_observations("data\\us", tmp_path, ["y"]).path == tmp_path / "Data/US.csv"
    assert "did you mean `US.csv`" in str(refusal("Data/usa.csv", tmp_path, ["y"]))
    write("y = [1 2];", "Data/us.m")
    assert len(refusal("Data/us", tmp_path, ["y"]).problem.details) == 2


def test_standard_input_gives_the_files_likelihood(dsge, dsge_process, autoregression):
    from_file = dsge("loglik", autoregression.model, "--format", "json")
    assert "ar.csv, rows 2 to 61, 60 periods (2000Q1 to 2014Q4)" in from_file.err
    command = [*dsge_process, "loglik", autoregression.model, "--data", "-", "--format", "json"]
    data = autoregression.model.with_suffix(".csv").read_text().encode("utf-16")
    assert subprocess.run(command, input=data, capture_output=True, check=True).stdout.decode() == from_file.out
