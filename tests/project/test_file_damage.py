"""A damaged project is called damaged. It never gives a traceback, and is never analysed."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qtldesk
from qtldesk import InputError
from qtldesk.project.catalogue import analysis_of
from qtldesk.project.file.archive import project_bytes
from tests.project.file_support import VERSION_1, VERSION_2, Unpacked, read_bytes
from tests.support import command

CROSS = VERSION_1 / "first-cross.qtldesk"
RICH = [
    *(VERSION_1 / f"{name}.qtldesk" for name in ("everything", "lines", "families")),
    *(VERSION_2 / f"{name}.qtldesk" for name in ("everything", "lines", "families")),
]


def label(path):
    return f"{path.parent.name}-{path.stem}"


def with_changed_array(kind, field, change):
    """The first array of this field in a file of version 1."""
    file = Unpacked(CROSS.read_bytes())
    number = next(one["fields"][field]["array"] for one in file.index["objects"] if one["kind"] == kind)
    file.set_array(number, change(file.array(number)))
    return file


DISAGREEMENTS = {
    "calls of too few markers": ("Chromosome", "calls", lambda calls: calls[1:]),
    "calls of too few individuals": ("Chromosome", "calls", lambda calls: calls[:, 1:]),
    "calls as fractions": ("Chromosome", "calls", lambda calls: calls / 2),
    "impossible calls": ("Chromosome", "calls", lambda calls: calls + 100),
    "too few positions": ("Chromosome", "positions", lambda positions: positions[1:]),
    "positions out of order": ("Chromosome", "positions", lambda positions: positions[::-1]),
    "too many values": ("Trait", "values", lambda values: np.append(values, 1.0)),
    "too few values": ("Trait", "values", lambda values: values[1:]),
    "values as text": ("Trait", "values", lambda values: values.astype(str)),
    "a short curve": ("Curve", "lrt", lambda lrt: lrt[1:]),
    "a pickle": ("Trait", "values", lambda values: np.array([{}], dtype=object)),
}


@pytest.mark.parametrize("case", DISAGREEMENTS)
def test_the_command_line_and_the_api_call_it_damaged(case, tmp_path):
    path = with_changed_array(*DISAGREEMENTS[case]).written(tmp_path / "bad.qtldesk")
    code, printed, message = command("scan", path, "--trait", "trait")
    assert (code, printed) == (2, "")
    assert "bad.qtldesk is damaged" in message
    with pytest.raises(InputError, match="damaged"):
        qtldesk.read(path)


def test_the_reference_cases(reference):
    paths = list((reference / "cases" / "projects").glob("*.qtldesk"))
    assert paths
    for path in paths:
        with pytest.raises(InputError, match="is damaged"):
            qtldesk.read(path)


def test_the_message_tells_where_the_damage_is():
    with pytest.raises(InputError, match=r"curves: lrt: its length is \d+, and should be \d+"):
        read_bytes(with_changed_array(*DISAGREEMENTS["a short curve"]).packed())


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.999])
def test_a_truncated_file(share):
    data = CROSS.read_bytes()
    with pytest.raises(InputError, match="damaged or was cut short"):
        read_bytes(data[: int(share * len(data))])


def test_an_array_whose_header_asks_for_terabytes():
    file = Unpacked(CROSS.read_bytes())
    count = len(file.array(0))
    header = f"({count},), }}" + " " * 12
    file.members["arrays/0.npy"] = file.members["arrays/0.npy"].replace(
        header.encode(), f"({count}{'0' * 12},), }}".encode()
    )
    with pytest.raises(InputError, match="damaged"):
        read_bytes(file.packed())


def places(value, key=None):
    """Each (container, key) in a JSON value, with the name of the field that it belongs to."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield value, name, name
            yield from places(item, name)
    elif isinstance(value, list):
        for number, item in enumerate(value):
            yield value, number, key
            yield from places(item, key)


def arrays_of(file):
    """Each array's number, with the name of a field that holds it."""
    found = {}
    for container, key, field in places(file.index):
        value = container[key]
        if isinstance(value, dict) and value.keys() in ({"array"}, {"$array"}):
            found[next(iter(value.values()))] = field
    return found


ARRAY_DAMAGE = {
    "one row fewer": lambda array: array[1:],
    "one row more": lambda array: np.concatenate([array, array[:1]]),
    "one column fewer": lambda array: array[..., 1:],
    "a further dimension": lambda array: array[..., None],
    "another type": lambda array: np.zeros(array.shape, int if array.dtype.kind == "f" else float),
}


def use(project):
    """All that the program does with a project's results, short of drawing them."""
    project_bytes(project)
    project.study.to_dict()
    for entry in project.entries:
        list(analysis_of(entry.key).describe(entry))
    if project.view.pick is not None:
        assert project.view.pick.pick.lod is not None


@pytest.mark.parametrize("path", RICH, ids=label)
def test_each_array_is_checked(path):
    """No damage is harmless, except a row more or fewer in a list that nothing else counts."""
    uncounted = ("values", "groups", "maxima")
    data = path.read_bytes()
    chance = random.Random(1)
    by_field = {}
    for number, field in arrays_of(Unpacked(data)).items():
        by_field.setdefault(field, []).append(number)
    for field, numbers in by_field.items():
        for name, damage in ARRAY_DAMAGE.items():
            file = Unpacked(data)
            number = chance.choice([number for number in numbers if file.array(number).size])
            file.set_array(number, damage(file.array(number)))
            try:
                project = read_bytes(file.packed())
            except InputError as error:
                assert "is damaged" in str(error)
            else:
                assert field in uncounted and name.startswith("one"), f"{field}: {name}"
                use(project)


WRONG_VALUES = [None, -1, 0, 10**6, 0.5, True, "", "no such thing", [], [0], {}]


@pytest.mark.parametrize("path", RICH, ids=label)
@settings(max_examples=40)
@given(seed=st.integers(0, 2**32))
def test_any_damage_to_the_index_is_refused_or_harmless(path, seed):
    chance = random.Random(seed)
    file = Unpacked(path.read_bytes())
    by_field = {}
    for container, key, field in places(file.index):
        by_field.setdefault((field, isinstance(container, list)), []).append((container, key))
    # Each field is as likely as any other, however often it occurs.
    container, key = chance.choice(chance.choice(list(by_field.values())))
    if chance.random() < 0.3:
        del container[key]
    else:
        container[key] = chance.choice(WRONG_VALUES)
    try:
        project = read_bytes(file.packed())
    except InputError as error:
        assert "is damaged" in str(error) or "newer" in str(error)
    else:
        use(project)


@given(seed=st.integers(0, 2**32))
def test_any_changed_byte_is_refused_or_harmless(seed):
    chance = random.Random(seed)
    data = bytearray((VERSION_2 / "lines.qtldesk").read_bytes())
    data[chance.randrange(len(data))] ^= chance.randrange(1, 256)
    try:
        project = read_bytes(bytes(data))
    except InputError as error:
        assert "work.qtldesk" in str(error)
    else:
        use(project)
