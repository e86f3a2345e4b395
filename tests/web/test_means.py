"""The mean colours that the viewer shows when it is zoomed out."""

import json
import subprocess

import numpy as np
from PIL import Image
from recipes import forge

from tests.programs import program
from tests.support import tree_of
from tests.web.support import WEB

DRAW = """
import { readFileSync } from "node:fs";
import { decode } from "./src/decoder/file.js";
import { Picture } from "./src/display/picture.js";
const picture = new Picture(decode(readFileSync(0)).parts[0], null);
console.log(JSON.stringify([...picture.patch(0, picture.box, +process.argv[1]).rgba]));
"""


def drawn_at(data, side):
    command = [program("node"), "--input-type=module", "-e", DRAW, str(side)]
    return np.reshape(json.loads(subprocess.check_output(command, input=data, cwd=WEB)), (-1, 4))


def test_means_count_overlapping_patches_once_and_the_transparent_value_after_filling():
    size, streams = (701, 303), np.random.default_rng(1).bytes(1800)
    patches = [(3, 5, 400, 290, 0, 1, 900), (250, 100, 451, 203, 0, 1, 900)]
    head = forge.header(size, "L", forge.PLAIN, flags=0), forge.patch_list(b"\7", *patches)
    rest = ("B", forge.numbers(*[1] * 11) + b"\7"), ("L", streams)
    greys = tree_of(forge.file(*head, *rest)).render()
    for transparent in 7, int(greys[150, 300]):
        data = forge.file(*head, ("T", forge.number(transparent)), *rest)
        alphas = 255.0 * (greys != transparent)
        for side in 16, 512:
            alpha, grey = (
                np.ravel(Image.fromarray(np.float32(each)).reduce(side))
                for each in (alphas, alphas * greys)
            )
            drawn = drawn_at(data, side)
            assert np.abs(drawn[:, 3] - alpha).max() < 0.51
            assert np.abs(drawn[alpha > 0, 0] - grey[alpha > 0] / alpha[alpha > 0]).max() < 0.51
