from qil.ide.markup import Listing, Rule, code, render


def test_backticks_and_line_breaks_cannot_end_a_code_span():
    assert code("`a`\n\n[x](y)") == "`` `a` [x](y) ``"


def test_a_fence_cannot_end_a_listing():
    assert render([Listing("```\n# x")], markdown=True) == "````text\n```\n# x\n````"


def test_plain_text_drops_the_markup_alone():
    parts = [f"**Runs** {code('a`b')} and {code('2**3**4')}", Rule(), Listing("`x`")]
    assert render(parts, markdown=False) == "Runs a`b and 2**3**4\n\n`x`"
