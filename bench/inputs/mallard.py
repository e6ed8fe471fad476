"""A Mallard help page, as GNOME's documentation is written."""

from collections.abc import Iterator

from bench.inputs.prose import Prose


def page(sections: int) -> Iterator[str]:
    prose = Prose(1)

    def paragraph() -> str:
        def subject() -> str | None:
            name = prose.choice(["gui", "em", "code", "file", "key", "app"])
            link = f'<link xref="#part{prose.randrange(sections)}">{prose.phrase()}</link>'
            return prose.choices([None, f"<{name}>{prose.noun()}</{name}>", link], weights=[12, 7, 1])[0]

        return "<p>" + " ".join(prose.sentence(subject()) for _ in prose.some(1, 3)) + "</p>\n"

    def items(name: str) -> str:
        return f"<{name}>\n" + "".join(f"<item>{paragraph()}</item>\n" for _ in prose.some(2, 6)) + f"</{name}>\n"

    def table() -> str:
        rows = "".join(f"<tr><td><p>{prose.phrase()}</p></td><td>{paragraph()}</td></tr>\n" for _ in prose.some(2, 6))
        return f'<table rules="rows" shade="rows">\n{rows}</table>\n'

    yield '<page xmlns="http://projectmallard.org/1.0/" type="topic" id="help">\n'
    yield f"<info><desc>{prose.sentence()}</desc></info>\n<title>{prose.title()}</title>\n{paragraph()}"
    for number in range(sections):
        blocks = [items("steps"), items("list"), table(), f'<note style="tip">{paragraph()}</note>\n',
                  f"<code>{prose.listing()}</code>\n", paragraph()]
        yield f'<section id="part{number}">\n<title>{prose.title()}</title>\n{paragraph()}'
        yield "".join(prose.sample(blocks, 3)) + "</section>\n"
    yield "</page>\n"
