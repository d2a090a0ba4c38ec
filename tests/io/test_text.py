import numpy as np
import pytest

from fmcwlab.io import load
from fmcwlab.io._text import table

Y = np.array([1.5 - 2.25j, -0.5 + 4j, 3 + 0.125j, -7.75 - 1j, 0.25 + 6.5j])
T = 2e-6 * np.arange(len(Y))


def rows(pattern):
    return "".join(
        pattern.format(i=y.real, q=y.imag, k=k, n=k + 1, t=t, us=2 * k) + "\n"
        for k, (y, t) in enumerate(zip(Y, T, strict=True))
    )


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "a.csv").write_bytes(text.encode(encoding))
        return load(tmp_path / "a.csv", **options)

    return read


SPELLINGS = {
    "bare": rows("{i},{q}"),
    "header": "I,Q\n" + rows("{i},{q}"),
    "q first": "Q,I\n" + rows("{q},{i}"),
    "q first in a comment": "# Q I\n" + rows("{q} {i}"),
    "header spaced unlike the data": "# imag, real\n" + rows("{q}\t{i}"),
    "long names": "Quadrature [V],In-phase [V]\n" + rows("{q},{i}"),
    "suffixes": "rxImag,rxReal\n" + rows("{q},{i}"),
    "title": "Run 7, car park\n\nQ,I\n" + rows("{q},{i}"),
    "settings": "Rate,1000\nGain,3\nQ,I\n" + rows("{q},{i}"),
    "units row": "Q,I\nV,V\n" + rows("{q},{i}"),
    "semicolons": "I;Q\n" + rows("{i};{q}"),
    "decimal commas": rows("{i};{q}").replace(".", ","),
    "decimal commas and tabs": rows("{i}\t{q}").replace(".", ","),
    "decimal commas and spaces": rows("{i} {q}").replace(".", ","),
    "quoted decimal commas": rows('"{i}","{q}"').replace(".", ","),
    "complex decimal commas": rows("{i}{q:+}i").replace(".", ","),
    "excel's hint": "sep=;\nI;Q\n" + rows("{i};{q}"),
    "matlab": rows("{i}{q:+}i"),
    "spaced": rows("  {i} {q:+}i").replace(" +", " + ").replace("5 -", "5 - "),
    "plus minus": rows("({i}+{q}j)"),
    "one row": rows("{i}{q:+}j").replace("\n", ","),
    "matlab rows": rows("{i}, {q};"),
    "fortran": rows("{i:.4E} {q:.4E}").replace("E", "D"),
    "pandas": ",I,Q\n" + rows("{k},{i},{q}"),
    "pandas unnamed": ",0,1\n" + rows("{k},{i},{q}"),
    "pandas series": ",0\n" + rows("{k},({i}{q:+}j)"),
    "pandas twice": ",Unnamed: 0,y\n" + rows("{k},{k},({i}{q:+}j)"),
    "r": '"Q" "I"\n' + rows('"{n}" {q} {i}'),
    "index called i": "i,re,im\n" + rows("{k},{i},{q}"),
    "bare index": rows("{n},{i},{q}"),
    "bare time": rows("{t},{i},{q}"),
    "dates": rows("2024-05-01 12:00:0{k},{i},{q}"),
    "labels": "I,Q,remark\n" + rows("{i},{q},fine"),
    "trailing separators": "I,Q,\n" + rows("{i},{q},") + ",,\n",
    "typeset minus": rows("{i},{q}").replace("-", "\u2212"),
    "full width": rows("{i},{q}").replace("1.5", "\uff11\uff0e\uff15"),
    "dashes for units": "Q,I\n-,-\n" + rows("{q},{i}"),
    "fenced": "```csv\nQ,I\n" + rows("{q},{i}") + "```",
    "names with spaces": "Imag part  Real part\n" + rows("{q} {i}"),
    "names with units": "Q (V) I (V)\n" + rows("{q} {i}"),
    "time last": rows("{i},{q},{t}"),
    "old mac": rows("{i},{q}").replace("\n", "\r"),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(read, name):
    np.testing.assert_array_equal(read(SPELLINGS[name]).samples, Y, strict=True)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_the_unit_of_time(read, encoding):
    capture = read("Time (µs);Q;I\r\n" + rows("{us};{q};{i}"), encoding)
    np.testing.assert_array_equal(capture.samples, Y)
    assert capture.sample_rate == 5e5


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ";"])
@pytest.mark.parametrize(("shape", "axis"), [((40,), None), ((3, 40), None), ((9, 40), 1)])
@pytest.mark.parametrize("unit", [0, 1j])
def test_savetxt(tmp_path, delimiter, shape, axis, unit):
    a, b = np.random.default_rng(0).normal(size=(2, *shape))
    np.savetxt(tmp_path / "a.txt", a + unit * b, delimiter=delimiter)
    np.testing.assert_array_equal(load(tmp_path / "a.txt", axis=axis).samples, a + unit * b)


@pytest.mark.parametrize("title", ["", "t,volts\n", "time_s,time signal\n", "Zeit [s],U\n"])
def test_time_and_one_real_column_are_not_i_and_q(read, title):
    capture = read(title + rows("{t},{i}"))
    np.testing.assert_array_equal(capture.samples, Y.real, strict=True)
    assert capture.sample_rate == 5e5


@pytest.mark.parametrize(
    ("before", "after"), [("", ""), ("-4e-6,\n-2e-6,\n", ""), ("-2e-6,\n", "10e-6,\n12e-6,\n")]
)
def test_an_oscilloscope_names_units_and_may_leave_its_ends_blank(read, before, after):
    capture = read("x-axis,1\nsecond,Volt\n" + before + rows("{t},{i}") + after)
    np.testing.assert_array_equal(capture.samples, Y.real, strict=True)
    assert capture.sample_rate == 5e5
    assert ("blank" in repr(capture)) == bool(before)


def test_only_the_blanks_of_the_chosen_channels_cost_rows(read):
    text = "x-axis,1,2\nsecond,Volt,Volt\n-2e-6,9,\n" + rows("{t},{i},{q}") + "10e-6,,\n"
    np.testing.assert_array_equal(read(text, columns=1).samples, [9, *Y.real])
    np.testing.assert_array_equal(read(text, columns=(1, 2)).samples, Y)
    with pytest.raises(ValueError, match="Line 5 has an empty cell"):
        read(text.replace(",-0.5,", ",,"), columns=1)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("x,level\n" + rows("{t},{i}"), "columns=1"),
        ("level,x\n" + rows("{i},{t}"), "columns=0"),
        ("speed (m/s),level\n" + rows("{t},{i}"), "columns=1"),
        ("x,a,b\n" + rows("{t},{i},{q}"), r"columns=1, or I and Q with columns=\(1, 2\)"),
    ],
)
def test_a_rising_column_is_never_offered_as_the_signal(read, text, advice):
    with pytest.raises(ValueError, match=rf"mean\. Pick the signal with {advice}\. If those"):
        read(text)


def test_a_rising_column_is_no_sweep_and_a_second_column_is_no_time(read):
    for text in "x,a,b\n" + rows("{t},{i},{q}"), "first,second\n" + rows("{i},{q}"):
        np.testing.assert_array_equal(read(text, axis=0).samples, [Y.real, Y.imag])


@pytest.mark.parametrize("header", ["x-axis,1\nsecond,Volt\n", "time\n", "# a run\ntime_s,volts\n"])
def test_times_without_samples_are_reported(read, header):
    with pytest.warns(UserWarning, match="rises as time does"):
        read(header + rows("{t},"))


def test_a_missing_row_is_reported(read):
    lines = rows("{t},{i},{q}").splitlines()
    with pytest.warns(UserWarning, match="rows may be missing"):
        capture = read("\n".join(["t,I,Q", *lines[:2], *lines[3:]]))
    assert capture.sample_rate is None


def test_half_a_pair_is_reported(read):
    with pytest.warns(UserWarning, match="'Q' but not its partner"):
        read("t,Q\n" + rows("{t},{q}"))


@pytest.mark.parametrize("point", ["", ".0", ".000e+00"])
def test_a_chirp_column_splits_the_rows_in_any_order(read, point):
    capture = read("chirp,I,Q\n" + rows("1#,{i},{q}\n0#,{q},{i}".replace("#", point)))
    np.testing.assert_array_equal(capture.samples, [1j * Y.conj(), Y])


def test_the_only_column_beside_time_is_the_signal_whatever_its_name(read):
    np.testing.assert_array_equal(read("t,rx\n0,5\n1,7\n2,5\n3,7\n").samples, [5, 7, 5, 7])


@pytest.mark.parametrize(
    ("text", "option", "readings"),
    [
        ("12,5\n3,25\n", "decimal", {".": [12 + 5j, 3 + 25j], ",": [12.5, 3.25]}),
        ("1,234;5\n17;6\n", "decimal", {".": [1234 + 5j, 17 + 6j], ",": [1.234 + 5j, 17 + 6j]}),
        ("1.234;5\n17;6\n", "decimal", {".": [1.234 + 5j, 17 + 6j], ",": [1234 + 5j, 17 + 6j]}),
        ("0\n0.5\n0.25\n", "header", {True: [0.5, 0.25], False: [0, 0.5, 0.25]}),
        ("Car park\n" + rows("{i} {q}"), "header", {False: Y}),
        ("mag,phase\n" + rows("{i},{q}"), "columns", {"phase": Y.imag, (0, 1): Y}),
        ("I1,Q1,I2,Q2\n" + rows("{q},{q},{i},{q}"), "columns", {("i2", "q2"): Y}),
        (rows("{i},{q},{i}"), "axis", {0: [Y.real, Y.imag, Y.real]}),
        (rows("{i}{q:+}j,{i}{q:+}j"), "axis", {0: [Y, Y]}),
    ],
)
def test_what_can_be_read_in_two_ways_needs_an_option(read, text, option, readings):
    with pytest.raises(ValueError, match=f"{option}="):
        read(text)
    for value, expected in readings.items():
        np.testing.assert_array_equal(read(text, **{option: value}).samples, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("12,5\n3,-25\n", [12 + 5j, 3 - 25j]),
        ("I,Q\n12,5\n3,25\n", [12 + 5j, 3 + 25j]),
        ("12,5\n3,05\n", [12.5, 3.05]),
        ("12,5\n-0,25\n7\n", [12.5, -0.25, 7]),
        ("1.234,5;1\n2;3\n", [1234.5 + 1j, 2 + 3j]),
    ],
)
def test_commas_are_settled_by_evidence(read, text, expected):
    np.testing.assert_array_equal(read(text).samples, expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("I,Q\n", "no rows of numbers"),
        (rows("{i},{q}") + "1.5", "Line 6 has an empty cell"),
        (rows("{i},{q}") + "1,2,3", "Line 6 has 3 cells"),
        (rows("{i},{q}") + "Total,2", "Line 6 has 'Total'"),
        ("I,Q\nbad,2\n" + rows("{i},{q}"), "Line 2 has 'bad'"),
        ("1.5,bad\n" + rows("{i},{q}"), "Line 1 has 'bad'"),
        ("about 1.5,2\n" + rows("{i},{q}"), "Line 1 has 'about 1.5'"),
        ("NaN,2\n" + rows("{i},{q}"), "Line 1 has 'NaN'"),
        (rows("{i},{q}") + "#N/A,2\n", "Line 6 has '#N/A'"),
        (rows("{i};{q}") + "1,5;2\n", "Line 6 has '1,5'"),
        (rows("{i},{q}V"), "not clear"),
        ("t,I,Q\n" + rows("{i},{q}"), "names 3 columns"),
        ("chirp,I,Q\n" + rows("0,{i},{q}\n1,{i},{q}") + "1,2,3", "not all of one length"),
        ("chirp,I,Q\n" + rows("0,{i},{q}\n1,{i},{q}") + "one,2,3", "Line 12 has 'one'"),
        ("\x01\x02\x03\x04" * 9, "binary"),
        (9 * rows("{i},{q}") + "1,\x002", "Line 46 holds the control character"),
    ],
)
def test_damage_is_named(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text)


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_LINES", "MOST_CELLS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(table, limit, 4)
    with pytest.raises(ValueError, match="the limit is 4"):
        read(rows("{i},{q}"))
