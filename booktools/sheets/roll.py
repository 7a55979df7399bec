"""Tell which students on a class list already have sheets, and ask where that is in doubt."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import count

from booktools.sheets.as_text import file_stem
from booktools.sheets.class_list import ClassList, Student
from booktools.sheets.record import Known
from booktools.sheets.spelling import alike, close, kind, plain_id, plain_name


@dataclass(frozen=True)
class Told:
    """What the lecturer has said about students in doubt, who are named as their files are."""

    same: Mapping[str, str] = field(default_factory=dict)
    new: Collection[str] = ()
    same_names: bool = False


class _Person:
    """A row of the list, or a student in the record, ready to be compared."""

    def __init__(self, known: Known) -> None:
        self.known = known
        self.spellings = {Student(name).identity for name in known.names}
        self.names = set(map(plain_name, known.names))
        self.ids = set(map(plain_id, known.ids))
        self.kinds = set(map(kind, self.ids))

    def resembles(self, other: "_Person", test: Callable[[str, str], bool] = alike) -> bool:
        return any(test(a, b) for a in self.known.names for b in other.known.names)


def update(students: dict[str, Known], listed: ClassList, told: Told) -> list[str]:
    """Bring the recorded students into line with the list, and return remarks on what changed."""
    rows = [
        Known(*each, each.identity, [file_stem(each)], [each.name], listed.ids[each])
        for each in sorted(listed.students)
    ]
    pairs = _Matching(rows, students.values()).settle(told)
    remarks, first_run = [], not students
    on_list = {plain_id(each) for row in rows for each in row.ids}
    for known in students.values():
        if known.listed and not any(known is each for _, each in pairs):
            remarks.append(f"Not on the list: {known}, whose sheet is {known.sheets[-1]}.")
        known.listed = False
    for row, found in pairs:
        if found is not None:
            remarks += _respell(found, row, students)
    for known in students.values():  # an id belongs to whoever has it on this list
        own = {plain_id(each) for row, found in pairs if found is known for each in row.ids}
        known.ids = [each for each in known.ids if plain_id(each) not in on_list - own]
    for row, found in pairs:
        if found is None:
            row.drawn_from = _unused(row.drawn_from, {k.drawn_from for k in students.values()})
            row.sheets = [_unused(row.sheets[0], _sheets(students))]
            students[row.sheets[0]] = row
            remarks += [] if first_run else [f"New: {row}, whose sheet is {row.sheets[0]}."]
    return remarks


def _respell(known: Known, row: Known, students: dict[str, Known]) -> list[str]:
    before = known.student
    if row.id and plain_id(row.id) != plain_id(known.id):
        known.id = row.id
    misleading = before.id and known.id != before.id and kind(known.id) == kind(before.id)
    if misleading or plain_name(row.name) != plain_name(known.name):
        sheet = _unused(row.sheets[0], _sheets(students) - set(known.sheets))
        known.sheets = [*(each for each in known.sheets if each != sheet), sheet]
    known.name, known.listed = row.name, True
    known.names = list(dict.fromkeys(known.names + row.names))
    known.ids = list(dict.fromkeys(known.ids + row.ids))
    return [] if known.student == before else [f"{known} keeps the numbers of {before}."]


def _sheets(students: dict[str, Known]) -> set[str]:
    return {sheet for known in students.values() for sheet in known.sheets}


def _unused(text: str, taken: Collection[str]) -> str:
    spellings = (text if number == 1 else f"{text}_{number}" for number in count(1))
    return next(each for each in spellings if each not in taken)


def _astray(people: list[_Person], others: list[_Person]) -> set[str]:
    """Return each name that several have, of whom one has an id that no namesake of theirs had.

    If ids have shifted among namesakes, even one that still fits may have changed hands.
    """
    present = [each for each in people if each.known.listed]
    times = Counter(plain_name(each.known.name) for each in present)
    return {
        name
        for each in present
        if each.ids
        and times[name := plain_name(each.known.name)] > 1
        and not any(each.ids & other.ids for other in others if name in other.names)
    }


class _Matching:
    """Pair rows with recorded students, on the strongest evidence first."""

    def __init__(self, rows: Iterable[Known], students: Iterable[Known]) -> None:
        self.rows, self.free = list(map(_Person, rows)), list(map(_Person, students))
        self.pairs: list[tuple[Known, Known | None]] = []
        self.tangled = _astray(self.rows, self.free) & _astray(self.free, self.rows)

    def settle(self, told: Told) -> list[tuple[Known, Known | None]]:
        """Return each row with its student, or with None if it is new."""
        if unknown := {*told.same, *told.new} - {row.known.sheets[0] for row in self.rows}:
            raise ValueError(f"nobody on the list is {min(unknown)}. Leave out its --same or --new")
        holders = defaultdict(set)
        for row in self.rows:
            for each in row.ids:
                holders[each].add(row)

        def unchanged(row: _Person, old: _Person) -> bool:
            now, then = row.known, old.known
            same_id = now.id in then.ids if now.id else not then.ids
            same = then.listed and now.name == then.name and same_id
            return same and all(holders[each] <= {row} for each in old.ids)

        def only_name(row: _Person, old: _Person) -> bool:
            return bool(row.spellings & old.spellings) and not row.kinds & old.kinds

        def corrected(row: _Person, old: _Person) -> bool:
            shared = set(map(kind, row.ids & old.ids))
            if not shared or shared != row.kinds & old.kinds or not row.resembles(old):
                return False
            rivals = [row.names & each.names for each in self.free]
            return not any(rivals + [old.names & each.names for each in self.rows])

        self._pair(unchanged)
        self._pair(lambda row, old: old.known.listed and not row.ids and only_name(row, old))
        self._obey(told)
        self._pair(lambda row, old: bool(row.ids & old.ids and row.names & old.names))
        self._pair(only_name)
        self._pair(lambda row, old: told.same_names and bool(row.names & old.names))
        self._pair(corrected)
        self._admit_the_rest()
        return self.pairs

    def _pair(self, fits: Callable[[_Person, _Person], bool]) -> None:
        """Take each pair that fits, unless either of the two fits someone else as well."""
        rows = (row for row in self.rows if not row.names & self.tangled)
        found = [(row, old) for row in rows for old in self.free if fits(row, old)]
        times = Counter(person for pair in found for person in pair)
        for row, old in found:
            if times[row] == times[old] == 1:
                self._take(row, old)

    def _take(self, row: _Person, old: _Person | None) -> None:
        self.rows.remove(row)
        if old:
            self.free.remove(old)
        self.pairs.append((row.known, old.known if old else None))

    def _obey(self, told: Told) -> None:
        for row in list(self.rows):
            stem = row.known.sheets[0]
            if stem in told.same:
                old = next((o for o in self.free if told.same[stem] in o.known.sheets), None)
                if old is None:
                    raise ValueError(
                        f"--same: {told.same[stem]} is no sheet, or is someone else's. Leave the"
                        " option out, to see the choices"
                    )
                self._take(row, old)
            elif stem in told.new:
                self._take(row, None)

    def _suspects(self, row: _Person) -> list[_Person]:
        """Return whom a row might be. Without ids to compare, that is anyone who has just left."""
        namesakes = [old for old in self.free if row.names & old.names]

        def possible(old: _Person) -> bool:
            if row.ids & old.ids or namesakes:
                return bool(row.ids & old.ids) and old not in namesakes
            if row.kinds & old.kinds:
                return row.resembles(old, close)
            return old.known.listed or row.resembles(old)

        return namesakes + sorted(filter(possible, self.free), key=row.resembles, reverse=True)

    def _admit_the_rest(self) -> None:
        """Take the remaining rows for new students, or refuse if any might not be."""
        doubts, namesakes = [], False
        for row in list(self.rows):
            stem, suspects = row.known.sheets[0], self._suspects(row)
            if not suspects:
                self._take(row, None)
                continue
            namesakes |= bool(row.names & suspects[0].names - self.tangled)
            doubts.append(f"Who is {row.known}?")
            for old in suspects:
                doubts.append(f"  if {old.known}: --same {stem}={old.known.sheets[-1]}")
            doubts.append(f"  if a new student, with new numbers: --new {stem}")
        if namesakes:
            doubts.append("To answer for everyone whose name is unchanged: --same-names")
        if doubts:
            cause = "the list's names or ids differ from those on the sheets already made."
            way = "Mend the list, or run again with one option added for each question."
            raise ValueError("\n".join([cause, way, *doubts]))
