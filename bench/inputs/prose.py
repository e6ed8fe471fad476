"""Filler words for generated documents."""

from random import Random

NOUNS = """adapter archive backup buffer cache catalog channel checksum client cluster column console daemon database
descriptor device directory driver encoding filter gateway handler header index interface journal kernel key label
library lock manifest message module namespace option package partition password pipeline policy process profile
protocol quota queue record replica request résumé schema scheduler server session signal snapshot socket stream
thread timeout token transaction upgrade user volume warning window worker zone""".split()
ADJECTIVES = "active current default empty first local naïve new optional pending remote shared stale temporary".split()


class Prose(Random):
    def noun(self) -> str:
        return self.choice(NOUNS)

    def phrase(self) -> str:
        return f"{self.choice(ADJECTIVES)} {self.noun()}"

    def title(self) -> str:
        return f"{self.phrase()} {self.noun()}s".title()

    def some(self, least: int, most: int) -> range:
        return range(self.randint(least, most))
