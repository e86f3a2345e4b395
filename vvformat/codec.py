"""Joins the encoder to the file, so that neither has to know the other."""

from collections.abc import Sequence

from vvformat.encoder.goals import meet_goal
from vvformat.encoder.options import Options
from vvformat.file.writing import build_file, choose_coding
from vvformat.tree.picture import Picture


class Compressor:
    def __init__(self, options: Options, coding: object) -> None:
        self.options, self.coding = options, choose_coding(coding)

    def approximate(self, exact: Sequence[Picture]) -> Sequence[Picture]:
        return meet_goal(exact, self.options)

    def file_of(self, pictures: Sequence[Picture]) -> bytes:
        return build_file(pictures, self.coding)
