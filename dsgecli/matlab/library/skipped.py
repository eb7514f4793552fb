"""Functions that only draw, lay out tables or tidy up. They do nothing, and their values are unknown."""

from dsgecli.matlab.failures import Unknown
from dsgecli.matlab.frames import Call
from dsgecli.matlab.library.registry import function
from dsgecli.matlab.values import Value

_DRAWING = """
    figure subplot plot plot3 plotyy semilogx semilogy loglog line area bar barh bar3 stairs stem scatter scatter3
    hist histogram histfit boxplot pie errorbar fill patch rectangle quiver surf surfc surface mesh meshc contour
    contourf pcolor imagesc image spy fplot ezplot qqplot title sgtitle suptitle subtitle xlabel ylabel zlabel legend
    text annotation axis axes xlim ylim zlim caxis clim xticks yticks zticks xticklabels yticklabels xtickangle
    xtickformat ytickformat datetick xline yline refline grid box hold ishold ishandle view shading colormap colorbar
    clabel set get gca gcf gco groot findobj findall linkaxes uistack orient print saveas savefig hgsave openfig
    exportgraphics export_fig print2eps printpdf matlab2tikz tiledlayout nexttile yyaxis pbaspect daspect drawnow shg
    clf cla close waitbar movegui fontsize colororder dyn_figure dyn_saveas trace_plot mh_autocorrelation_function
    generate_trace_plots plot_icforecast
"""
_TABLES = """
    table array2table cell2table struct2table dyntable dyn_latex_table printmat disp_th_moments disp_moments
    disp_dr disp_steady_state display_problematic_vars_Jacobian collect_latex_files write_latex_definitions
    write_latex_parameter_table write_latex_prior_table
"""
_TIDYING = """
    clc home format more echo diary pause beep lastwarn tic toc profile dbstop dbclear pkg rehash rmpath
    delete rmdir mkdir fflush who whos help datestr clock now date cputime etime dynsec2hms skipline
    erase_compiled_function dynare_config maxNumCompThreads
"""
_SPREADSHEET_WRITERS = "xlswrite writetable writecell"
_NAMES = frozenset(f"{_DRAWING} {_TABLES} {_TIDYING} {_SPREADSHEET_WRITERS}".split())


def is_skipped(name: str) -> bool:
    return name in _NAMES


@function(" ".join(_NAMES), takes_call=True, takes_unknown=True)
def _skip(call: Call, *arguments: Value) -> tuple[Value, ...]:
    interpreter = call.frame.interpreter
    interpreter.skipped[call.name] += 1
    why = Unknown(f"`{call.name}` is skipped", interpreter.place)
    if call.name in _SPREADSHEET_WRITERS.split():
        for name in [argument for argument in arguments if isinstance(argument, str)][:1]:
            interpreter.folders.mark_stale(name, why)
    return (why,) * call.outputs
