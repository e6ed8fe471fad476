"""DocBook 4.5 documents: a manual of any size, and man pages."""

from collections.abc import Callable, Iterator

from bench.inputs.prose import Prose

SECTIONS_IN_CHAPTER = 8


def prolog(root: str, with_dtd: bool) -> str:
    doctype = (f'<!DOCTYPE {root} PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN"\n'
               '  "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd">\n')
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + (doctype if with_dtd else "")


class Author(Prose):
    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.targets: list[str] = []

    def heading(self, element: str) -> str:
        """Opens an element that later text may refer to."""
        self.targets.append(f"{element}-{len(self.targets)}")
        return f'<{element} id="{self.targets[-1]}">\n<title>{self.title()}</title>\n'

    def inline(self) -> str | None:
        kind = self.random()
        if kind < 0.30:
            name = self.choice(["emphasis", "literal", "filename", "command", "option", "function", "quote"])
            return f"<{name}>{self.noun()}</{name}>"
        if kind < 0.35 and self.targets:
            return f'{self.noun()} in <xref linkend="{self.choice(self.targets)}"/>'
        if kind < 0.37:
            return f'<ulink url="https://example.org/{self.randrange(1000)}">{self.phrase()}</ulink>'
        return None

    def para(self, most: int = 6) -> str:
        return "<para>" + "\n".join(self.sentence(self.inline()) for _ in self.some(1, most)) + "</para>\n"

    def indexed_para(self) -> str:
        secondary = f"<secondary>{self.phrase()}</secondary>" if self.random() < 0.6 else ""
        footnote = f"<footnote>{self.para(1)}</footnote>" if self.random() < 0.1 else ""
        return (f"<para><indexterm><primary>{self.noun()}</primary>{secondary}</indexterm>{self.sentence()}{footnote}\n"
                f"{self.sentence(self.inline())}</para>\n")

    def table(self) -> str:
        columns = self.randint(2, 5)

        def row() -> str:
            return "<row>" + "".join(f"<entry>{self.phrase()}</entry>" for _ in range(columns)) + "</row>\n"

        specifications = "".join(f'<colspec colname="c{column}"/>' for column in range(columns))
        body = "".join(row() for _ in self.some(3, 10))
        return (f'{self.heading("table")}<tgroup cols="{columns}">{specifications}\n<thead>{row()}</thead>\n'
                f"<tbody>\n{body}</tbody>\n</tgroup>\n</table>\n")

    def item_list(self) -> str:
        name = self.choice(["itemizedlist", "orderedlist"])
        return f"<{name}>\n" + "".join(f"<listitem>{self.para(2)}</listitem>\n" for _ in self.some(2, 6)) + f"</{name}>"

    def option_list(self, most: int = 5) -> str:
        entries = "".join(f"<varlistentry><term><option>--{self.noun()}</option> <replaceable>{self.noun()}"
                          f"</replaceable></term>\n<listitem>{self.para(3)}</listitem></varlistentry>\n"
                          for _ in self.some(most // 2, most))
        return f"<variablelist>\n{entries}</variablelist>\n"

    def program(self) -> str:
        return f"<programlisting>{self.listing()}</programlisting>\n"

    def example(self) -> str:
        return f'{self.heading("example")}{self.program()}</example>\n'

    def admonition(self) -> str:
        name = self.choice(["note", "tip", "warning"])
        return f"<{name}>{self.para(2)}</{name}>\n"

    def blocks(self) -> str:
        kinds: list[Callable[[], str]] = [self.para, self.indexed_para, self.item_list, self.option_list,
                                          self.program, self.example, self.table, self.admonition]
        chosen = self.choices(kinds, weights=[52, 18, 7, 4, 6, 3, 5, 5], k=self.randint(2, 8))
        return self.para() + "".join(kind() for kind in chosen)

    def section(self, depth: int = 1) -> str:
        opening = self.heading("section") + self.blocks()
        return opening + "".join(self.section(depth + 1) for _ in self.some(0, (3, 1, 0)[depth - 1])) + "</section>\n"


def book(size: int, with_dtd: bool = True) -> Iterator[str]:
    """Ends with the first section that passes `size` characters."""
    author = Author(1)
    yield prolog("book", with_dtd)
    yield '<book id="manual" lang="en">\n<bookinfo><title>Operations Manual</title></bookinfo>\n'
    while size > 0:
        yield author.heading("chapter") + author.para()
        for _ in range(SECTIONS_IN_CHAPTER):
            if size > 0:
                section = author.section()
                size -= len(section)
                yield section
        yield "</chapter>\n"
    yield '<index id="terms"/>\n</book>\n'


def man_page(number: int, with_dtd: bool = True) -> Iterator[str]:
    author, name = Author(number), f"tool{number}"

    def section(title: str, content: str) -> str:
        return f'<refsect1 id="{title.lower().replace(" ", "-")}"><title>{title}</title>\n{content}</refsect1>\n'

    def reference() -> str:
        return f"<citerefentry><refentrytitle>{author.noun()}</refentrytitle><manvolnum>5</manvolnum></citerefentry>"

    yield prolog("refentry", with_dtd)
    yield f"""<refentry id="{name}">
<refentryinfo><date>2024-01-31</date><productname>Tools</productname>
<corpauthor>The Tools Project</corpauthor></refentryinfo>
<refmeta><refentrytitle>{name}</refentrytitle><manvolnum>1</manvolnum>
<refmiscinfo class="manual">User Commands</refmiscinfo><refmiscinfo class="version">1.0</refmiscinfo></refmeta>
<refnamediv id="name"><refname>{name}</refname><refpurpose>manage the {author.phrase()}</refpurpose></refnamediv>
<refsynopsisdiv id="synopsis"><cmdsynopsis><command>{name}</command>
<arg choice="opt" rep="repeat"><replaceable>option</replaceable></arg>
<arg choice="plain"><replaceable>file</replaceable></arg></cmdsynopsis></refsynopsisdiv>
"""
    yield section("Description", "".join(author.para() for _ in range(4)))
    yield section("Options", author.option_list(16))
    yield section("Examples", author.para(2) + author.program() + author.admonition())
    yield section("See Also", "<para>" + ", ".join(reference() for _ in range(4)) + "</para>\n")
    yield "</refentry>\n"
