"""Filler that has the shape of technical prose."""

from random import Random

NOUNS = """adapter archive backup buffer cache catalog channel checksum client cluster column console daemon database
descriptor device directory driver encoding filter gateway handler header index interface journal kernel key label
library lock manifest message module namespace option package partition password pipeline policy process profile
protocol quota queue record replica request résumé schema scheduler server session signal snapshot socket stream
thread timeout token transaction upgrade user volume warning window worker zone""".split()
VERBS = "checks closes copies creates ignores loads locks opens reads rejects removes replaces sends updates".split()
ADJECTIVES = "active current default empty first local naïve new optional pending remote shared stale temporary".split()
LINKS = ["after", "and", "because", "before", "but", "if", "unless", "until", "when", "while", "— so"]


class Prose(Random):
    def noun(self) -> str:
        return self.choice(NOUNS)

    def phrase(self) -> str:
        return f"{self.choice(ADJECTIVES)} {self.noun()}"

    def title(self) -> str:
        return f"{self.phrase()} {self.noun()}s".title()

    def sentence(self, subject: str | None = None) -> str:
        """`subject` may be markup."""
        words = f"The {subject or self.phrase()} {self.choice(VERBS)} each {self.phrase()} of the {self.noun()}"
        if self.random() < 0.6:
            words += f" {self.choice(LINKS)} the {self.noun()} {self.choice(VERBS)} its {self.phrase()}"
        return words + "."

    def listing(self) -> str:
        return "\n".join(f"if ({self.noun()}.size &lt; {self.randrange(512)}) {self.choice(VERBS)}(&amp;{self.noun()});"
                         for _ in range(self.randint(2, 10)))

    def some(self, least: int, most: int) -> range:
        return range(self.randint(least, most))
