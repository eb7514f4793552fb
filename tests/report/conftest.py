import shutil
import subprocess

import pytest

CALIBRATED = r"""
var y ${\hat y}$ (long_name = '<script>document.title = "run"</script> & 50% of $x_1$') k $\input{secret}$ idle;
varexo e $\varepsilon^y$ (long_name = '=1+1 \end{document} β');
predetermined_variables k;
parameters rho $\rho_y$ (long_name = '[persistence] #1 ~ {');
rho = 0.5;
model;
  [name = '<b>Output</b> 100%']
  y = rho*y(-1) + e;
  k(+1) = k/2 - (y - 1)^2;
  idle = 1;
end;
steady_state_model; y = 0; k = -2; idle = 1; end;
shocks; var e; stderr 0.1; end;
stoch_simul(order = 1, irf = 8, periods = 150);
rplot y e;
"""


@pytest.fixture
def calibrated(write):
    """A small model whose labels are markup in HTML, in LaTeX and in Matplotlib."""
    return write(CALIBRATED)


@pytest.fixture
def compiles():
    """Assert that pdfLaTeX accepts a file."""
    if not shutil.which("pdflatex") or subprocess.run(["kpsewhich", "booktabs.sty"], capture_output=True).returncode:
        pytest.skip("needs pdflatex, with the package booktabs")

    def run(path):
        command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", path.name]
        done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout[-1500:]

    return run
