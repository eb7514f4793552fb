"""The files that an editor has open, and what was last found in the models that they belong to."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from dsgecli.editor.including import model_holding
from dsgecli.editor.records import Finding, Fix, Outline, Report, Request, Span, span_of
from dsgecli.errors import Place

_MODEL_SUFFIXES = (".mod", ".dyn")


@dataclass
class Project:
    defines: dict[str, str]
    include_paths: list[str]
    texts: dict[Path, str] = field(default_factory=dict)
    addresses: dict[Path, str] = field(default_factory=dict)
    _models: dict[Path, Path] = field(default_factory=dict)
    # An outline outlasts a text that does not parse, which is when completion is most wanted.
    _outlines: dict[Path, Outline] = field(default_factory=dict)
    _findings: dict[Path, tuple[Request, list[Finding]]] = field(default_factory=dict)

    def reconsider(self) -> list[Request]:
        """After a file is opened, saved or closed: finds each file's model anew, and asks for them all."""
        holding = {path: self._known_model(path) or model_holding(path, self.texts) for path in self.texts}
        self._models = {path: model for path, model in holding.items() if model.suffix.lower() in _MODEL_SUFFIXES}
        models = dict.fromkeys(self._models.values())
        self._outlines = {model: each for model, each in self._outlines.items() if model in models}
        self._findings = {model: each for model, each in self._findings.items() if model in models}
        return [self._request(model) for model in models]

    def requests_for(self, path: Path) -> list[Request]:
        models = [self._models.get(path), *(model for model in self._outlines if path in self._parts(model))]
        return [self._request(model) for model in dict.fromkeys(models) if model]

    def keep(self, request: Request, report: Report) -> None:
        if (model := Path(request["model"])) in self._models.values():
            self._outlines |= {model: report["outline"]} if "outline" in report else {}
            self._findings |= {model: (request, report["findings"])} if "findings" in report else {}

    @property
    def checked(self) -> list[Path]:
        return [path for path, model in self._models.items() if model in self._findings]

    def outline(self, path: Path) -> Outline:
        return self._outlines.get(self._models.get(path, path)) or Outline(names=[], macros=[], references=[])

    def placed_findings(self) -> Iterator[tuple[Finding, Span]]:
        """One that lies elsewhere, as in the data, stands on the model's first line too."""
        for model, (_, findings) in self._findings.items():
            for finding in findings:
                spans = [span for span in finding["spans"] if Path(span["file"]).is_absolute()]
                is_in_model = any(Path(span["file"]) == model for span in spans)
                first_line = Place(str(model), text=self.texts.get(model, "").partition("\n")[0].rstrip())
                yield from ((finding, span) for span in [*spans, *([span_of(first_line)] if not is_in_model else [])])

    def fixes(self, path: Path, lines: range) -> Iterator[tuple[Fix, bool]]:
        """Each with whether it is the likeliest. One for a text that has since changed would spoil the file."""

        def is_here(span: Span) -> bool:
            return span["line"] in lines and Path(span["file"]).resolve() == path

        for request, findings in self._findings.values():
            for finding in findings:
                for rank, fix in enumerate(finding["fixes"]):
                    files = {Path(span["file"]).resolve() for span, _ in fix["changes"]}
                    is_current = all(request["texts"].get(str(file)) == self.texts.get(file) for file in files)
                    if files and is_current and any(map(is_here, [fix["span"], *finding["spans"]])):
                        yield fix, rank == 0

    def _request(self, model: Path) -> Request:
        texts = {str(path): text for path, text in self.texts.items()}
        return Request(model=str(model), texts=texts, defines=self.defines, include_paths=self.include_paths)

    def _parts(self, model: Path) -> set[Path]:
        entries = (each["entry"] for each in self._outlines[model]["references"])
        return {Path(each["span"]["file"]).resolve() for each in entries if each["kind"] == "included file"}

    def _known_model(self, path: Path) -> Path | None:
        """This also finds a file whose name a macro builds."""
        return next((model for model in self._outlines if model in self.texts and path in self._parts(model)), None)
