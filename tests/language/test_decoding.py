import pytest

from dsgecli.language.decoding import decode_text
from dsgecli.language.paths import find_file

TEXT = "// Schätzung\nvar y;\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_any_encoding_and_line_end_give_the_same_text(encoding, line_end):
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_each_line_of_a_mixed_file_has_its_own_encoding():
    assert decode_text("% β\n".encode() + "% é\n".encode("cp1252")) == "% β\n% é\n"


def test_a_comment_in_a_multibyte_code_page_does_not_swallow_the_code_after_it():
    assert decode_text("/* 消费 */ var c;".encode("gbk")).endswith("*/ var c;")


def test_pasted_spaces_and_minus_signs_become_ascii():
    assert decode_text("a\u00a0=\u200b\u22121;".encode()) == "a = -1;"


def test_files_are_found_whatever_the_case_and_slashes(write, tmp_path):
    wanted = write("", "Parts/Core.inc")
    assert find_file(tmp_path, "parts\\core.INC").samefile(wanted)
    assert find_file(tmp_path, "parts") is None
    assert find_file(tmp_path, "x" * 5000) is None
