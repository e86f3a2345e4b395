"""In Chromium and in Firefox, a .vvc in an <img> behaves as its PNG twin does."""

import threading
from dataclasses import replace
from functools import cache

import pytest
from PIL import Image

from tests.albums import packed
from tests.forgeries import MANIFEST
from tests.support import CONFORMANCE, saved
from tests.web.support import WEB, encoded
from tests.web.twins import Served, staged

PICTURES = {
    "a": Image.new("RGB", (400, 40), (200, 0, 0)),
    "b": Image.new("RGB", (1200, 60), (0, 0, 200)),
    "c": Image.new("RGB", (30, 20), (0, 200, 0)),
}
A, B, C = "400x40 200,0,0,255", "1200x60 0,0,200,255", "30x20 0,200,0,255"
CACHED = {"Cache-Control": "max-age=600"}

FIRST = 'await loaded; const img = $("img");'
SHOWN = FIRST + "return look(img);"
THERE_AND_BACK = FIRST + "return [look(img), await resize(1200, img), await resize(400, img)];"

# For each way to give an image a source: the markup, and a script that says what it sees.
WAYS = {
    "markup": ('<img src="a.EXT?v=1#part">', SHOWN),
    "the same file twice": (
        '<img src="a.EXT"><img src="a.EXT">',
        "await loaded; return [...document.images].map(look);",
    ),
    "a base": ('<base href="deep/"><img src="../a.EXT">', SHOWN),
    "a name with spaces and commas": ('<img src=" d, e.EXT ">', SHOWN),
    "densities": ('<img src="a.EXT" srcset="b.EXT 2x">', SHOWN),
    "src beside widths": ('<img src="a.EXT" srcset="b.EXT 1200w" sizes="100px">', SHOWN),
    "src beside a plain candidate": ('<img src="a.EXT" srcset="c.png">', SHOWN),
    "a wider window and srcset": (
        '<img srcset="a.EXT 400w, b.EXT 1200w" sizes="100vw" src="a.EXT">',
        FIRST + "return [look(img), await resize(1200, img)];",
    ),
    "a wider window and picture": (
        '<picture><source media="(min-width: 800px)" srcset="b.EXT"><img src="a.EXT"></picture>',
        THERE_AND_BACK,
    ),
    "a wider window and a PNG at first": (
        '<picture><source media="(min-width: 800px)" srcset="b.EXT"><img src="c.png"></picture>',
        THERE_AND_BACK,
    ),
    "a wider window and a PNG at last": (
        '<picture><source media="(min-width: 800px)" srcset="c.png"><img src="a.EXT"></picture>',
        THERE_AND_BACK,
    ),
    "other sizes": (
        '<img srcset="a.EXT 400w, b.EXT 1200w" sizes="400px">',
        FIRST + 'img.sizes = "1200px"; return next(img);',
    ),
    "another srcset": (
        '<img src="a.EXT">',
        FIRST + 'img.srcset = "b.EXT 2x, c.EXT"; return next(img);',
    ),
    "srcset taken away": (
        '<img src="a.EXT" srcset="c.EXT">',
        FIRST + 'img.removeAttribute("srcset"); return next(img);',
    ),
    "src taken away": (
        '<img src="a.EXT">',
        FIRST
        + 'img.removeAttribute("src"); await until(() => !img.naturalWidth); return img.outerHTML;',
    ),
    "sources that change, come and go": (
        '<picture><source srcset="b.EXT"><img src="a.EXT"></picture>',
        FIRST
        + """const source = $("source"), seen = [look(img)];
        for (const change of [
            () => (source.srcset = "c.EXT"),
            () => (source.media = "print"),
            () => img.insertAdjacentHTML("beforebegin", '<source srcset="b.EXT">'),
            () => img.previousSibling.remove(),
        ]) seen.push(await (change(), next(img)));
        return seen;""",
    ),
    "src again and again": (
        '<img src="a.EXT">',
        FIRST
        + """const seen = [];
        for (const src of ["b.EXT", "b.EXT", "c.png", "a.EXT", "none.EXT", "none.EXT", "c.EXT"]) {
            img.src = src;
            seen.push(await next(img), img.getAttribute("src") === src, img.complete);
        }
        return seen;""",
    ),
    "an attribute node": (
        '<img src="a.EXT">',
        FIRST + 'img.attributes.src.value = "c.EXT"; return next(img);',
    ),
    "a change while it loads": (
        "<img>",
        FIRST
        + """img.src = "held.EXT";
        await pause(100);
        const { complete } = img;
        img.src = "c.EXT";
        const seen = await next(img);
        await fetch("release");
        await pause(200);
        return [complete, seen, look(img)];""",
    ),
    "lazy loading": (
        '<p style="height: 20000px"></p><img src="a.EXT" loading="lazy" width="40" height="4">',
        FIRST
        + """await pause(300);
        const before = [img.complete, look(img), performance.getEntriesByName(img.src).length];
        img.scrollIntoView();
        return [before, await next(img)];""",
    ),
    "laziness that is asked for after the source": (
        '<img src="c.EXT"><p style="height: 20000px"></p>',
        """await loaded;
        const img = Object.assign(new Image(40, 4), { src: "a.EXT", loading: "lazy" });
        document.body.append(img);
        await pause(300);
        const before = [look(img), performance.getEntriesByName(img.src).length];
        img.scrollIntoView();
        return [before, await next(img)];""",
    ),
    "the room that it keeps": (
        '<body><img src="held.EXT" width="200" height="20" style="width: 100px; height: auto">',
        """await pause(200);
        const { width, height } = $("img").getBoundingClientRect();
        await fetch("release");
        await loaded;
        return [width, height];""",
    ),
    "images in no tree": (
        "<body>",
        """const seen = [];
        for (const make of [
            (img) => Object.assign(img, { src: "a.EXT" }),
            (img) => Object.assign(img, { srcset: "b.EXT 2x" }),
            (img) => (img.setAttribute("SRC", "c.EXT"), img),
            (img) => Object.assign(img, { src: "bad.EXT" }),
        ]) seen.push(await next(make(new Image())));
        return seen;""",
    ),
    "markup in no tree": (
        '<template><p><img src="c.EXT"></p></template>',
        """const seen = [], box = () => document.createElement("div");
        for (const make of [
            () => Object.assign(box(), { innerHTML: '<img src="a.EXT">' }),
            () => document.createRange().createContextualFragment('<img src="b.EXT">'),
            () => document.importNode($("template").content, true),
        ]) seen.push(await next(make().querySelector("img")));
        return [seen, $("template").innerHTML.includes("srcset")];""",
    ),
    "markup that is added": (
        '<template><img src="c.EXT"></template><body><p></p>',
        """const seen = [], parse = (text) => new DOMParser().parseFromString(text, "text/html");
        for (const add of [
            () => ($("p").innerHTML = '<b><img src="a.EXT"></b>'),
            () => ($("b").outerHTML = '<img src="b.EXT">'),
            () => $("p").replaceChildren($("template").content.cloneNode(true)),
            () => $("p").replaceChildren(parse('<img src="d, e.EXT">').images[0]),
        ]) seen.push(await (add(), next($("img"))));
        return seen;""",
    ),
    "a clone that outlives its original": (
        '<img src="a.EXT">',
        FIRST
        + """const clone = img.cloneNode(), seen = next(clone);
        img.src = "c.EXT";
        return [await next(img), await seen];""",
    ),
    "a clone of one that is loading": (
        '<img src="held.EXT">',
        """await pause(100);
        const seen = next($("img").cloneNode());
        await fetch("release");
        await loaded;
        return seen;""",
    ),
    "shadow roots": (
        "<body><p></p><div></div>",
        """const seen = [];
        for (const [host, mode] of [["p", "open"], ["div", "closed"]]) {
            const root = $(host).attachShadow({ mode });
            root.innerHTML = '<img src="a.EXT">';
            seen.push(await next(root.firstChild));
            root.firstChild.outerHTML = `<picture><source srcset="c.EXT"><img></picture>`;
            seen.push(await next(root.querySelector("img")));
        }
        return seen;""",
    ),
    "a shadow root in the markup": (
        '<p><template shadowrootmode="open"><img src="a.EXT"></template></p>',
        'await loaded; return look($("p").shadowRoot.firstChild);',
    ),
    "a blob": (
        "<img>",
        FIRST
        + """const seen = [];
        for (const name of ["a.EXT", "bad.EXT"]) {
            img.src = URL.createObjectURL(await (await fetch(name)).blob());
            seen.push(await next(img));
        }
        return seen;""",
    ),
    "decode": (
        "<body>",
        """const seen = [];
        for (const src of ["a.EXT", "bad.EXT", "none.EXT"]) {
            const img = Object.assign(new Image(), { src });
            seen.push(img.complete, await img.decode().catch(({ name }) => name), look(img));
        }
        const img = Object.assign(new Image(), { src: "held.EXT" });
        const decoding = img.decode().catch(({ name }) => name);
        await pause(100);
        img.src = "c.EXT";
        return [seen, await decoding];""",
    ),
    "odd addresses beside it": (
        '<img srcset="blob:x#vvc=%"><img src="http://[.EXT"><img src="a.EXT?%,">',
        "await loaded; heard.sort(); return [...document.images].map(look);",
    ),
    "a move into a picture and out of it": (
        '<img src="a.EXT"><picture><source srcset="c.EXT"></picture>',
        FIRST
        + """$("picture").append(img);
        const inside = await next(img);
        document.body.append(img);
        return [inside, await next(img)];""",
    ),
    "a redirect": ('<img src="moved.EXT">', SHOWN),
    "another origin": ('<img src="OTHER/open.EXT" crossorigin>', SHOWN),
    "another origin that answers only to Origin": (
        '<img src="OTHER/bucket.EXT">',
        FIRST + "return img.naturalWidth;",
    ),
    "another origin that wants a cookie": (
        "<img>",
        FIRST
        + """document.cookie = "known=1";
        img.src = "OTHER/private.EXT";
        await img.decode();
        return img.naturalWidth;""",
    ),
    "another origin that refuses": ('<img src="OTHER/a.EXT" crossorigin>', SHOWN),
    "credentials that a wildcard does not allow": (
        '<img src="OTHER/open.EXT" crossorigin="use-credentials">',
        SHOWN,
    ),
}

BASE_POLICY = "default-src 'self'; img-src 'self' blob:"
TRUSTED = f"{BASE_POLICY}; worker-src blob:; require-trusted-types-for 'script'"
POLICIES = {
    "no workers": BASE_POLICY,
    "no WebAssembly": f"{BASE_POLICY}; worker-src blob:",
    "no frames": f"{BASE_POLICY}; frame-src 'none'; style-src 'none'",
    "only data URLs": "default-src 'self'; img-src 'self' data:",
    "Trusted Types": TRUSTED,
    "Trusted Types by name": f"{TRUSTED}; trusted-types vvformat",
    "no policy for Trusted Types": f"{TRUSTED}; trusted-types 'none'",
}


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def stage(request, tmp_path_factory):
    with staged(request.param, tmp_path_factory.mktemp(request.param)) as stage:
        yield stage


@cache
def bodies(extension):
    write = encoded if extension == "vvc" else lambda image: saved(image, "PNG")
    return {f"{name}.{extension}": write(image) for name, image in PICTURES.items()}


def files_for(extension, origin="*"):
    files = {name: Served(body) for name, body in (bodies("png") | bodies(extension)).items()}
    a, anyone = files[f"a.{extension}"], {"Access-Control-Allow-Origin": "*"}
    only_us = {"Access-Control-Allow-Origin": origin, "Access-Control-Allow-Credentials": "true"}
    others = {
        "d,%20e": a,
        "bad": Served(b"no picture"),
        "held": replace(a, held=threading.Event()),
        "moved": Served(b"", {"Location": f"a.{extension}"}, status=302),
        "open": replace(a, headers=anyone),
        "private": replace(a, with_origin=only_us, needs_cookie=True),
        "bucket": replace(a, headers=CACHED, with_origin=anyone | {"Vary": "Origin"}),
    }
    return files | {f"{name}.{extension}": served for name, served in others.items()}


def assert_like_png(stage, markup, script, policy=None):
    png, vvc = (
        stage.run(extension, markup, script, files_for(extension, stage.origin), policy)
        for extension in ("png", "vvc")
    )
    assert not str(png["result"]).startswith("it ")
    assert vvc == png


@pytest.mark.parametrize("way", WAYS)
def test_each_way_to_get_a_source_works_as_for_a_png(stage, way):
    assert_like_png(stage, *WAYS[way])


@pytest.mark.parametrize("policy", POLICIES)
def test_it_shows_under_a_strict_policy(stage, policy):
    markup = '<img src="a.EXT"><img srcset="c.EXT"><img src="bad.EXT">'
    script = "await loaded; heard.sort(); return [...document.images].map(look);"
    assert_like_png(stage, markup, script, POLICIES[policy])


def test_a_policy_that_allows_no_stand_in_gives_one_error(stage):
    script = 'const img = $("img"); img.src = "a.vvc"; return next(img);'
    report = stage.run("vvc", "<img>", script, files_for("vvc"), "img-src 'self'")
    assert report == {"result": "error nothing", "heard": ["error"], "faults": []}


def test_a_source_may_name_the_type(stage):
    markup = '<picture><source type="image/x-vvc" srcset="a.vvc"><img src="c.png"></picture>'
    assert stage.run("vvc", markup, SHOWN, files_for("vvc"))["result"] == A


def test_a_file_that_may_not_be_cached_is_fetched_once(stage):
    script = """await until(() => heard.length);
        const made = Object.assign(new Image(), { src: "b.vvc" });
        $("p").innerHTML = '<img src="c.vvc"><img src="c.vvc"><img src="a.vvc">';
        await Promise.all([made, ...document.images].map((img) => img.decode()));"""
    stage.run("vvc", '<img src="a.vvc" loading="lazy"><p></p>', script, files_for("vvc"))
    assert stage.requests() == ["a.vvc", "b.vvc", "c.vvc"]


def test_a_file_that_has_changed_is_not_taken_from_the_cache(stage):
    for name, expected in ("a.vvc", A), ("c.vvc", C):
        files = {"x.vvc": Served(bodies("vvc")[name], {"Cache-Control": "no-cache"})}
        script = 'return next(Object.assign(new Image(), { src: "x.vvc" }));'
        assert stage.run("vvc", "", script, files, folder="/same/")["result"] == f"load {expected}"


def test_members_of_an_album_show_by_their_names_from_one_request(stage):
    names = {"a.png": "a", "in here/é 100%.png": "b", "c#1": "c"}
    files = {"all.vvc": Served(packed({name: PICTURES[key] for name, key in names.items()}))}
    script = """const seen = [], show = (name) => {
            const img = document.body.appendChild(new Image());
            img.src = `all.vvc${name}`;
            return next(img);
        };
        seen.push(...(await Promise.all(["#in here/é 100%.png", "#c%231", "#d"].map(show))));
        return [...seen, await show("#a.png"), await show("")];"""
    seen = stage.run("vvc", "<body>", script, files)["result"]
    assert seen == [f"load {B}", f"load {C}", "error nothing", f"load {A}", f"load {A}"]
    assert stage.requests() == ["all.vvc"]


def test_the_decoder_gives_every_conformance_file_its_pixels_or_its_rule(stage):
    files = {name: Served((CONFORMANCE / name).read_bytes()) for name in MANIFEST}
    files["vvc.js"] = Served((WEB / "vvc.js").read_bytes())
    script = (
        f"const names = {list(MANIFEST)};"
        + """
        const answers = [], hex = (n) => n.toString(16).padStart(2, "0");
        for (const name of names) {
            const bytes = await (await fetch(name)).arrayBuffer();
            try {
                const pixels = VVC.allPixels(VVC.decode(bytes));
                const hash = await crypto.subtle.digest("SHA-256", pixels);
                answers.push(Array.from(new Uint8Array(hash), hex).join(""));
            } catch (error) {
                answers.push(error.rule ?? String(error));
            }
        }
        return answers;"""
    )
    answers = stage.run("vvc", '<script src="vvc.js"></script>', script, files)["result"]
    assert answers == [case.get("rule") or case["sha256"] for case in MANIFEST.values()]
