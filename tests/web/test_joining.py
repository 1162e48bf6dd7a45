"""Modules that are joined into one script."""

import pytest

from trialbook.web.joining import NotJoinable, joined, modules_of


def join(files):
    return joined(modules_of(["a/main.js"], files.__getitem__))


def test_joined_modules_run_once_in_order_and_keep_their_names_apart(browse):
    script = join(
        {
            "a/main.js": 'import {\n  half,\n  Box,\n} from "./b.js";\nimport "../c.js";\nconst own = 1;\n'
            'ran.push([own, half(8), new Box().name, "http://x /* kept */"]);',
            "a/b.js": 'import "../c.js";\n// gone\n/**\n * gone `\n */\nconst own = 2;\n'
            'export const half = (n) => n / own;\nexport class Box { name = "box"; }\nran.push("b");',
            "c.js": '/** @type {number} */ (ran).push("c");',
        }
    )
    assert "gone" not in script
    ran = browse("about:blank").evaluate(f"() => {{ const ran = []; {script}; return ran; }}")
    assert ran == ["c", "b", [1, 4, "box", "http://x /* kept */"]]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ('import "./main.js";', "circle"),
        ("export let count = 0;", "export let"),
        ("export default 1;", "export default"),
        ('import * as all from "./b.js";', "import"),
        ("const text = `one\n  // two`;", "template literal"),
    ],
)
def test_what_would_not_run_the_same_is_an_error(source, cause):
    with pytest.raises(NotJoinable, match=cause):
        join({"a/main.js": source})


@pytest.mark.parametrize("address", ["/static/any/joined/field.js", "/static/any/joined/sign-in.js"])
def test_a_joined_script_has_its_own_messages_and_no_others(api, address):
    script = api.get(address).text
    assert '"Saved.":"已保存。"' in script
    assert "Use trialbook verify" not in script
