"""The figures of a file's own MATLAB code: stored, shown, and written where the code asks."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import xarray
from PIL import Image

from dsgecli.report.sketches.figure import sketch_figure
from dsgecli.report.sketches.tex import label
from dsgecli.storage.results_file import read_run

MODEL = """var y; varexo e; model; y = 0.5*y(-1) + e; end; shocks; var e; stderr 1; end;
stoch_simul(order = 1, irf = 4, nomoments, ar = 0);
"""


@pytest.fixture
def drawn(dsge, write):
    def run(code):
        outcome = dsge("run", write(MODEL + code))
        assert outcome.status == 0, outcome.err
        return outcome.err

    return run


def test_the_stored_numbers_are_those_on_the_page(drawn):
    assert "drew a figure" in drawn("plot(0:3, 100*y_e, 'r--', 'LineWidth', 2); ylim([0 200]); title('Output')\n")
    (tree,) = read_run(Path("model.h5")).figures
    (axes,) = sketch_figure(tree).axes
    (line,) = axes.lines
    assert line.get_xydata() == pytest.approx(np.array([[0, 100], [1, 50], [2, 25], [3, 12.5]]))
    assert (line.get_color(), line.get_linestyle(), line.get_linewidth()) == ((1, 0, 0), "--", 2)
    assert (axes.get_ylim(), axes.get_title()) == ((0, 200), "Output")
    assert "figures" in xarray.open_dataset("model.h5", group="run")


def test_everything_in_the_gallery_is_drawn(dsge, drawn, write):
    write(Path(__file__).with_name("gallery.m").read_text(), "gallery.m")
    assert "could not be run" not in drawn("gallery\n")
    outcome = dsge("report", "model.h5", "-o", "-")
    assert "not all is drawn" not in outcome.out and "not-drawn" not in outcome.err
    assert outcome.out.count('class="sketch"') == 4
    for words in ("1. Lines", "eps_nu", "after the reform", "demand", "level", "a remark", "2010"):
        assert f">{words}<" in outcome.out


def test_figures_are_written_alone_or_with_the_others(dsge, drawn):
    drawn("plot(y_e); figure('Name', 'Second'); bar(y_e)\n")
    names = [Path(line).name for line in dsge("plot", "model.h5").out.split()]
    assert names == ["figures_1.png", "figures_2.png", "irf_e.png"]
    for kind in ("png", "svg", "pdf"):
        assert dsge("plot", "model.h5", "-o", f"all.{kind}").status == 0
    assert Image.open("all.png").height == sum(Image.open(f"model_figures/{name}").height for name in names)
    assert len(ElementTree.parse("all.svg").getroot()) == 3 and ">Second<" in Path("all.svg").read_text()
    assert b"/Count 3" in Path("all.pdf").read_bytes()


def test_a_page_shows_only_so_many_figures(dsge, drawn, monkeypatch):
    monkeypatch.setattr("dsgecli.subcommands.report.publishing._MOST_FIGURES", 1)
    drawn("plot(y_e); figure; plot(y_e)\n")
    page = dsge("report", "model.h5", "-o", "-").out
    assert page.count('class="sketch"') == 1 and "The first 1 of 2" in page


def test_images_are_written_as_the_figure_then_was(drawn):
    err = drawn("""plot(y_e); title('first'); print -dsvg one
    title('second'); saveas(gcf, 'graphs\\two.svg'); print(gcf, 'three', '-dpng', '-r48'); saveas(1, 'four', 'epsc')
    exportgraphics(gca, 'five.pdf'); print('-djpeg90', 'six'); savefig('seven'); close all
    """)
    assert "wrote one.svg, graphs/two.svg, three.png, four.eps, five.pdf, six.jpg" in err and "seven.fig" in err
    assert ">first<" in Path("one.svg").read_text() and ">second<" in Path("graphs/two.svg").read_text()
    assert Image.open("three.png").size == (307, 220) and Image.open("six.jpg").format == "JPEG"
    assert Path("four.eps").read_bytes().startswith(b"%!PS") and Path("five.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("name", ["../outside.png", ".hidden/a.png", "link.png", "a.emf"])
def test_an_image_is_written_only_where_data_may_be(dsge, tmp_path, name):
    (folder := tmp_path / "project").mkdir()
    (folder / "link.png").symlink_to(tmp_path / "target.png")
    (folder / "m.mod").write_text(f"{MODEL}plot(y_e); saveas(gcf, '{name}')\n")
    outcome = dsge("run", folder / "m.mod", "-o", folder / "m.h5")
    assert outcome.status == 0 and "not-written" in outcome.err and "wrote" not in outcome.err
    assert {path.name for path in tmp_path.rglob("*") if path.is_file()} == {"m.mod", "m.h5"}


def test_other_commands_write_no_image(dsge, write):
    assert dsge("steady", write("plot(1:3); print -dpng early\n" + MODEL)).status == 0
    assert not Path("early.png").exists()


def test_a_failure_in_drawing_costs_no_result_and_is_shown(dsge, drawn):
    err = drawn("""plot(y_e); hold on; plot(1:2, 1:3); h = bar(y_e); h.YData = [1 2]; print -dsvg part
    figure; plot(y_e); set(gca, 'Colormap', 'x', 'CLim', [0 1], 'XExponent', NaN)
    stoch_simul(order = 1, irf = 2);
    """)
    assert "1x2 and 1x3" in err and "not-drawn" in err
    assert [each.key for each in read_run(Path("model.h5")).results].count("irf") == 2


def test_what_is_missing_is_named_on_the_figure_and_under_it(dsge, drawn):
    drawn("plot(y_e); hold on; plot(absent); h = scatter(1:3, 1:3); h.SizeData = [1 2];\n")
    page = dsge("report", "model.h5", "-o", "-").out
    assert "not all is drawn: scatter" in page and re.search("Not drawn: <code>plot</code> at .*absent", page)


def test_a_label_stays_text(dsge, drawn):
    text = "</svg><script>alert(1)</script>"
    drawn(f"""figure('Name', '{text}'); plot(y_e); title('{text}'); legend('{text}_1');
    set(gca, 'FontName', '"><script>', 'XTickLabel', {{'{text}'}});
    xlabel('$\\input{{secret}}$', 'Interpreter', 'latex')
    """)
    page = dsge("report", "model.h5", "-o", "-").out
    assert "<script" not in page and "&lt;script&gt;" in page and r"\input{secret}" in page


@pytest.mark.parametrize(
    ("text", "interpreter", "expected"),
    [
        (r"\pi_t", "tex", r"π$\mathregular{_t}$"),
        (r"% \Delta y^{a b}_1", "tex", r"% Δ y$\mathregular{^{a\ b}_1}$"),
        (r"\bf{Output} \fontsize{12}\Deltay\_1", "tex", "Output Δy_1"),
        ("log_y_eps_a", "tex", "log_y_eps_a"),
        ("from $5 to $6", "tex", r"from \$5 to \$6"),
        (r"gap \hat{y}", "tex", r"gap $\hat{y}$"),
        (r"\qqq x^", "tex", r"\qqq x^"),
        (r"\pi_t $", "none", r"\pi_t \$"),
        (r"\textbf{In} \% of $$\displaystyle\bar R$$", "latex", r"In % of $\bar R$"),
        (r"$\frac{1}$", "latex", r"\frac{1}"),
        (r"$\hspace{99999}x$", "latex", r"\hspace{99999}x"),
        ("$x$ and $", "latex", r"\$x\$ and \$"),
        ("$" + "{" * 40 + "x" + "}" * 40 + "$", "latex", "{" * 40 + "x" + "}" * 40),
    ],
)
def test_tex_is_set_if_it_is_plain_and_else_shown_as_typed(text, interpreter, expected):
    assert label(text, interpreter) == expected
