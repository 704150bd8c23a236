"""Where casts mix too many types, fsptr uses them only for whole objects, loses no flow, and says so."""

import pytest
from support import ALL_CASES, CASES, analyze_source

import fsptr
from fsptr import analysis
from fsptr.client import Load, Store
from fsptr.ir.inputs import load_text
from fsptr.options import Options
from fsptr.results.summary import missing_types

TYPE_CASES = sorted((CASES / "types").iterdir())
SOURCE = """
void MAYALIAS(void *, void *), NOALIAS(void *, void *);
struct window { int *data; long width; } window, *current;
struct buffer { char *name; double size; struct buffer *next; long lines; } buffer;
struct mark { short line; int *data; } mark;
union { struct window *window; struct buffer *buffer; struct mark *mark; char *text; } slots[4];
int a;
long room[64];
void *hidden = room;
struct overlay { char tag[3]; int *data; };
int main(int count, char **words) {
    slots[0].window = &window;
    slots[1].buffer = &buffer;
    slots[2].mark = &mark;
    slots[3].text = "text";
    current = slots[count].window;
    current->width = buffer.lines + slots[count].buffer->lines;
    MAYALIAS(&current->width, &window.width);
    NOALIAS(&current->width, &buffer.size);
    ((struct overlay *)hidden)->data = &a;
    MAYALIAS(((struct overlay *)hidden)->data, &a);
}
"""


@pytest.fixture
def no_spare_views(monkeypatch):
    monkeypatch.setattr(analysis, "view_budget", lambda program: -1)


def verdicts(result):
    return [assertion.holds for assertion in result.assertions()]


def test_a_program_within_the_budget_keeps_its_views():
    result = analyze_source(SOURCE)
    assert verdicts(result) == [True] * 3 and missing_types(result) is None


@pytest.mark.usefixtures("no_spare_views")
class TestPastTheBudget:
    def test_an_access_keeps_only_the_objects_that_can_have_its_struct(self):
        result = analyze_source(SOURCE)
        assert verdicts(result) == [True] * 3
        assert missing_types(result).startswith("used only for whole objects")
        assert not all(verdicts(analyze_source(SOURCE, memory="bytes")))

    def test_all_algorithms_give_one_answer(self):
        assert len({analyze_source(SOURCE, algorithm=each).digest for each in ("sso", "ss", "ifs", "staged")}) == 1
        assert len({analyze_source(SOURCE, algorithm=each).digest for each in ("andersen", "relational")}) == 1

    def test_a_saved_result_answers_like_a_fresh_one(self, tmp_path):
        (source := tmp_path / "main.c").write_text(SOURCE)
        fresh = fsptr.analyze(source)
        fresh.save(tmp_path / "saved.fsptr")
        for result in (fresh, fsptr.load(tmp_path / "saved.fsptr")):
            assert verdicts(result) == [True] * 3
            assert result.may_alias("&current->width", "&window.width", at="main.c:20")
            assert not result.may_alias("&current->width", "&buffer.size", at="main.c:20")

    def test_members_of_unlike_structs_do_not_overlap_in_shared_memory(self):
        source = """
        void *malloc(unsigned long), *shared;
        struct left { int *data; long count; }; struct right { double weight; char *name; };
        long use(struct left *left, struct right *right) { right->name = 0; left->count = 0; return left->count; }
        int main(void) { shared = malloc(99); return use(shared, shared); }"""
        use = analyze_source(source).code.function("use")
        (load,), (name, count) = list(use.statements(Load)), list(use.statements(Store))
        assert load.region.overlaps(count.region) and not load.region.overlaps(name.region)

    @pytest.mark.parametrize("case", ALL_CASES + TYPE_CASES, ids=lambda path: path.stem)
    def test_no_alias_is_lost(self, case):
        text = load_text(sorted(case.glob("*.c")) or [case], (f"-I{CASES}",))
        result = analysis.analyze_text(text, Options())
        assert result.program.is_sifted
        assert [each for each in result.assertions() if each.kind == "MAYALIAS" and not each.holds] == []


def test_a_struct_that_is_laid_over_its_own_member_again_and_again_settles():
    source = """
    void *malloc(unsigned long), MAYALIAS(void *, void *);
    struct state { int *data; long pad[8]; char rest[4096]; } *current;
    void *next;
    int a;
    int main(int count, char **words) {
        char *room = next = malloc(count << 16);
        *room = 0;
        while (count--) {
            current = next;
            current->data = &a;
            next = current->rest;
        }
        MAYALIAS(((struct state *)(room + 144))->data, &a);
    }"""
    result = analyze_source(source)
    assert verdicts(result) == [True] and result.solution.targets.target_count < 100
