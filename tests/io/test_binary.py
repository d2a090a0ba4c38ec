"""NumPy, MATLAB, HDF5, WAV and SigMF files."""

import contextlib
import errno
import json
import mmap
import re
import struct
import sys
import tarfile
import wave
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_array_equal

from fmcwlab.io import load

RNG = np.random.default_rng(0)
Y = RNG.normal(size=40) + 1j * RNG.normal(size=40)
FRAME = RNG.normal(size=(3, 12, 40))
TONE = np.sin(0.37 * np.arange(500))


@pytest.fixture
def npy(tmp_path):
    def npy(array, **options):
        np.save(tmp_path / "a.npy", array)
        return load(tmp_path / "a.npy", **options).samples

    return npy


@pytest.fixture
def mat(tmp_path):
    def mat(content, **options):
        scipy.io.savemat(tmp_path / "a.mat", content, do_compression=True)
        return load(tmp_path / "a.mat", **options)

    return mat


def test_npy_layouts(npy):
    assert_array_equal(npy(Y[:, None]), Y, strict=True)
    assert_array_equal(npy(Y.astype(">c16")), Y, strict=True)
    assert_array_equal(npy(np.asfortranarray(FRAME)), FRAME)
    assert_array_equal(npy(FRAME.T, axis=0), FRAME.swapaxes(0, 1))
    assert_array_equal(npy(FRAME, chirps=slice(2, 5)), FRAME[:, 2:5])
    assert_array_equal(npy(np.rec.fromarrays([Y.imag, Y.real], names="q,i")), Y)
    assert_array_equal(npy(np.rec.fromarrays([Y.real, Y.imag], names="re,im")), Y)


def test_two_columns_need_an_option(npy):
    pairs = np.column_stack([Y.real, Y.imag])
    with pytest.raises(ValueError, match=r"axis=0.*columns=\(0, 1\)"):
        npy(pairs)
    assert_array_equal(npy(pairs, columns=(0, 1)), Y)
    assert_array_equal(npy(pairs, axis=0), pairs.T)


@pytest.mark.parametrize(
    ("columns", "advice"),
    [
        ([Y.real], "columns=1"),
        ([Y], "columns=1"),
        ([Y.real, Y.imag], r"columns=1, or I and Q with columns=\(1, 2\)"),
    ],
)
def test_a_column_of_times_is_never_offered_as_the_signal(npy, columns, advice):
    with pytest.raises(ValueError, match=rf"fast time\. Pick the signal with {advice}\.$"):
        npy(np.column_stack([1e-6 * np.arange(len(Y)), *columns]))


@pytest.mark.parametrize(
    ("array", "options", "cause"),
    [
        (np.array(["a", "b"]), {}, "not numbers"),
        (np.zeros(0), {}, "no run of samples"),
        (np.float64(1), {}, "no run of samples"),
        (np.array([1, np.nan]), {}, "NaN"),
        (Y, {"order": "qi"}, "order= has no use"),
        (Y, {"format": "tsw1400"}, "leave out format"),
        (Y, {"integers": "signed"}, "whole numbers"),
    ],
)
def test_refusals(npy, array, options, cause):
    with pytest.raises(ValueError, match=f"Cannot read a.npy.*{cause}"):
        npy(array, **options)


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "sprung"), "w")

    np.save(tmp_path / "a.npy", np.array([Trap()]))
    np.savez(tmp_path / "a.npz", y=Y, extra=np.array([Trap()]))
    with pytest.raises(ValueError, match="pickled"):
        load(tmp_path / "a.npy")
    with pytest.raises(ValueError, match="pickled"):
        load(tmp_path / "a.npz", variable="extra")
    assert_array_equal(load(tmp_path / "a.npz").samples, Y)
    assert not (tmp_path / "sprung").exists()


def test_int16_saved_as_uint16(npy):
    signed = np.rint(300 * TONE).astype(np.int16)
    with pytest.raises(ValueError, match="int16 saved as uint16.*integers='signed'"):
        npy(signed.view(np.uint16))
    assert_array_equal(npy(signed.view(np.uint16), integers="signed"), signed)
    assert_array_equal(npy(signed.view(np.uint16), integers="as-is"), signed.view(np.uint16))


def test_offset_binary_saved_as_int16(npy):
    signed = np.rint(300 * TONE)
    wrong = (signed + 32768).astype(np.uint16).view(np.int16)
    with pytest.raises(ValueError, match="offset binary read as two's complement"):
        npy(wrong)
    assert_array_equal(npy(wrong, integers="offset"), signed)


@pytest.mark.parametrize(
    "values",
    [
        32768 + 300 * TONE,
        32767.5 + 32767.5 * TONE,
        32767 * TONE,
        np.clip(32768 + 50000 * TONE, 0, 65535),
        2048 + 2000 * TONE,
        64000 + 1000 * TONE,
        np.r_[2048 + 2000 * TONE, np.linspace(0, 65535, 40)],
    ],
)
def test_honest_unsigned_and_loud_data_load_unchanged(npy, values):
    assert_array_equal(npy(np.rint(values)), np.rint(values))


def test_the_openradar_frame(data_dir):
    path = data_dir / "simple_frame_1.npy"
    with pytest.raises(ValueError, match="int16 saved as uint16"):
        load(path)
    expected = np.load(path).view(float).astype(np.uint16).view(np.int16)
    assert_array_equal(load(path, integers="signed").samples.view(float), expected)


def test_the_authors_file(data_dir, demo):
    with pytest.raises(ValueError, match="several.*sig_Rx_trc.*sig_full_trc.*variable="):
        load(data_dir / "Data4Demo.mat")
    capture = load(data_dir / "Data4Demo.mat", variable="sig_full_trc")
    assert_array_equal(capture.samples, demo[0], strict=True)
    assert capture.sample_rate == 12e6


def test_matlab_vectors_structs_and_cells(mat):
    assert_array_equal(mat({"y": Y[:, None], "t": np.arange(40.0)}).samples, Y, strict=True)
    assert_array_equal(mat({"I": Y.real, "Q": Y.imag}, variable=("I", "Q")).samples, Y)
    capture = mat({"run": {"adc": {"raw": Y}, "Fs": 2e6, "place": "roof"}})
    assert_array_equal(capture.samples, Y, strict=True)
    assert capture.sample_rate == 2e6
    assert "'run.adc.raw'" in repr(capture)
    cells = np.array([Y[:20], Y], dtype=object)
    assert_array_equal(mat({"c": cells}, variable="c{2}").samples, Y)
    with pytest.raises(ValueError, match="no array of numbers 'z'.*'y'"):
        mat({"y": Y}, variable="z")


def test_matlab_4(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"y": Y}, format="4")
    assert_array_equal(load(tmp_path / "a.mat").samples, Y)


@pytest.mark.parametrize(
    "name", ["testhdf5_7.4_GLNX86", "testdouble_6.1_SOL2", "testdouble_7.4_GLNX86"]
)
def test_files_that_matlab_itself_wrote(name):
    pytest.importorskip("h5py")
    path = Path(scipy.io.matlab.__file__).parent / "tests" / "data" / f"{name}.mat"
    if not path.exists():
        pytest.skip("this SciPy comes without its test data")
    assert load(path).samples == pytest.approx(np.arange(9) * np.pi / 4)


def test_matlab_73(tmp_path, monkeypatch):
    h5py = pytest.importorskip("h5py")
    path = tmp_path / "a.mat"
    with h5py.File(path, "w", userblock_size=512) as file:
        file["run/cube"] = FRAME.T
        file["#refs#/a"] = np.rec.fromarrays([Y.real[None], Y.imag[None]], names="real,imag")
        file.create_dataset("c", data=[[file["#refs#/a"].ref]], dtype=h5py.ref_dtype)
        file["fs"] = [[1e6]]
        file["title"] = np.full((30, 1), 65, np.uint16)
        file["title"].attrs["MATLAB_class"] = np.bytes_("char")
        file.create_dataset("huge", (2**20, 2**20), "f8", chunks=(8, 8))
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_array_equal(load(path, variable="run.cube").samples, FRAME)
    capture = load(path, variable="c{1}")
    assert_array_equal(capture.samples, Y, strict=True)
    assert capture.sample_rate == 1e6
    with pytest.raises(ValueError, match="not plain numbers: 'title'"):
        load(path, variable="title")
    with pytest.raises(ValueError, match="the limit is"):
        load(path, variable="huge")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ImportError, match="pip install h5py"):
        load(path)


def test_size_is_judged_before_anything_is_unpacked(tmp_path):
    """These files stop after their headers, so unpacking them would give another error."""
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive, archive.open("y.npy", "w") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (2**34,)}
        np.lib.format.write_array_header_1_0(file, header)
    packed = zlib.compress(struct.pack("<II", 14, 2**31))
    start = b"MATLAB 5.0 MAT-file".ljust(124) + b"\x00\x01IM"
    (tmp_path / "a.mat").write_bytes(start + struct.pack("<II", 15, len(packed)) + packed)
    for name in ("a.npz", "a.mat"):
        with pytest.raises(ValueError, match="the limit is"):
            load(tmp_path / name)


def write_wav(path, frames, width):
    codes = frames * 2 ** (8 * width - 1) + (128 if width == 1 else 0)
    with wave.open(str(path), "wb") as file:
        file.setparams((frames[0].size, width, 48000, 0, "NONE", ""))
        file.writeframes(
            b"".join(int(c).to_bytes(width, "little", signed=width > 1) for c in codes.ravel())
        )


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav_has_one_scale_at_every_width(tmp_path, width):
    path = tmp_path / "a.wav"
    frames = np.random.default_rng(width).integers(-128, 128, (50, 2)) / 128
    write_wav(path, frames, width)
    assert_array_equal(load(path).samples, frames @ [1, 1j])
    assert_array_equal(load(path, columns=(1, 0)).samples, frames @ [1j, 1])
    assert_array_equal(load(path, columns=1).samples, frames[:, 1])
    assert load(path).sample_rate == 48000
    for mono in (frames[:, 0], frames[:, [0, 0]]):
        write_wav(path, mono, width)
        assert_array_equal(load(path).samples, frames[:, 0], strict=True)


@pytest.mark.parametrize("suffix", ["npy", "npz", "mat", "wav"])
def test_a_file_cut_short_anywhere_is_refused(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    {
        "npy": lambda: np.save(path, Y),
        "npz": lambda: np.savez_compressed(path, y=Y),
        "mat": lambda: scipy.io.savemat(path, {"y": Y}),
        "wav": lambda: write_wav(path, TONE[:200] / 2, 2),
    }[suffix]()
    whole = path.read_bytes()
    for length in range(0, len(whole), 7):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match="Cannot read"):
            load(path)


def test_content_counts_for_more_than_the_name(tmp_path):
    np.save(tmp_path / "a.npy", Y)
    assert_array_equal(load((tmp_path / "a.npy").rename(tmp_path / "a.bin")).samples, Y)
    with pytest.raises(FileNotFoundError, match="no file"):
        load(tmp_path / "a.npy")
    with pytest.raises(IsADirectoryError):
        load(tmp_path)


@pytest.mark.parametrize("size", [0, 2**31 - 1, 2**32 - 1])
def test_a_wav_header_that_was_never_finished(tmp_path, size):
    path, frames = tmp_path / "a.wav", np.rint(100 * TONE) / 128
    write_wav(path, frames, 2)
    content = bytearray(path.read_bytes() + b"\x01")
    content[4:8] = content[40:44] = struct.pack("<I", size)
    path.write_bytes(content)
    with pytest.warns(UserWarning, match="never wrote the length"):
        assert_array_equal(load(path).samples, frames)


def test_twelve_bit_words_in_an_array(npy):
    signed = np.rint(300 * TONE)
    with pytest.warns(UserWarning, match="bits=12"):
        npy(signed % 4096)
    assert_array_equal(npy(signed % 4096, bits=12), signed)


def records():
    scan = np.zeros(12, [("time", "f8"), ("gain", "i2"), ("samples", "f8", 40), ("tag", "S4")])
    scan["samples"] = FRAME[0]
    return scan


def test_fields_of_records(tmp_path):
    np.save(tmp_path / "scan.npy", records())
    np.savez(tmp_path / "a.npz", scan=records())
    with pytest.raises(ValueError, match=r"'scan.samples' \(12 x 40\)"):
        load(tmp_path / "a.npz")
    for name, variable in [("a.npz", "scan."), ("scan.npy", "scan."), ("scan.npy", "")]:
        assert_array_equal(load(tmp_path / name, variable=f"{variable}samples").samples, FRAME[0])


def test_plain_hdf5_keeps_its_axes(tmp_path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["run/cube"], file["y"], file["scan"], file["title"] = FRAME, Y, records(), "roof"
        file.attrs["sample_rate"] = 2e6
    for variable, expected in {"/run/cube": FRAME, "y": Y, "scan.samples": FRAME[0]}.items():
        capture = load(tmp_path / "a.h5", variable=variable)
        assert_array_equal(capture.samples, expected, strict=True)
        assert capture.sample_rate == 2e6


@pytest.mark.parametrize("suffix", [".h5", ".mat"])
@pytest.mark.parametrize(
    ("others", "rate"),
    [
        ({"radar": {"fs": 2e6}}, 2e6),
        ({"fs": 2e6}, 2e6),
        ({"board": {"fs": 2e6, "gains": [1, 2], "t": np.arange(40.0)}}, 2e6),
        ({"params": {"fs": 2e6, "window": np.hanning(40)}}, 2e6),
        ({"imu": {"fs": 100.0, "acc": Y.real}}, None),
        ({"imu": {"params": {"fs": 100.0}, "acc": Y.real}}, None),
        ({"radar2": {"fs": 100.0, "adc": Y}}, None),
        ({"imu": {"fs": 100.0, "acc": Y.real}, "radar": {"fs": 2e6}}, 2e6),
        ({"fs": 100.0, "acc": Y.real, "radar": {"fs": 2e6}}, 2e6),
        ({"fs": 2e6, "sample_rate": 2e6}, 2e6),
        ({"fs": -1.0}, None),
        ({"fs": "2 MHz"}, None),
        ({"fs": [1e6, 2e6]}, None),
        ({"radarParams": {"fs": 2e6, "window": np.hanning(40)}}, 2e6),
        ({"adc_config": {"fs": 2e6, "window": np.hanning(40)}}, 2e6),
        ({"board": {"fs": 2e6, "window": np.hanning(40)}}, None),
    ],
)
def test_a_sample_rate_is_for_the_signals_nearest_to_it(tmp_path, suffix, others, rate):
    def fill(group, content):
        for name, value in content.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
            else:
                (group.attrs if np.isscalar(value) else group)[name] = value

    content, path = (
        others | {"radar": others.get("radar", {}) | {"adc": Y}},
        tmp_path / f"a{suffix}",
    )
    if suffix == ".mat":
        scipy.io.savemat(path, content)
    else:
        with pytest.importorskip("h5py").File(path, "w") as file:
            fill(file, content)
    capture = load(path, variable="radar.adc")
    assert capture.sample_rate == rate
    assert rate or re.search(r"Took no sample rate from '[\w.]*fs'", repr(capture))


def test_rates_that_disagree_give_none_and_a_warning(tmp_path):
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        for name, rate in {"I": 1e6, "Q": 2e6, "Q2": 1e6, "Q3": None}.items():
            file[name] = Y.real
            file[name].attrs.update({"fs": rate} if rate else {})
    for pair in ("I", "Q"), ("Q", "I"):
        with pytest.warns(UserWarning, match="rates disagree.*'Q.fs' is 2000000"):
            assert load(tmp_path / "a.h5", variable=pair).sample_rate is None
    for partner in "Q2", "Q3":
        assert load(tmp_path / "a.h5", variable=("I", partner)).sample_rate == 1e6
    np.savez(tmp_path / "a.npz", y=Y, fs=100.0, sample_rate=2e6)
    with pytest.warns(UserWarning, match="rates disagree"):
        assert load(tmp_path / "a.npz").sample_rate is None


def test_each_run_of_a_struct_array_keeps_its_own_rate(mat):
    runs = np.array([(Y, 1e6), (2 * Y, 2e6)], dtype=[("adc", object), ("fs", object)])
    assert mat({"run": runs}, variable="run(2).adc").sample_rate == 2e6


@pytest.fixture
def hdf5(tmp_path):
    """An open file that holds one signal. It is read once the test has closed it."""
    with pytest.importorskip("h5py").File(tmp_path / "a.h5", "w") as file:
        file["run/adc"], file["run/t"], file["fs"] = Y, np.arange(40.0), 2e6
        yield file


def test_odd_nodes_and_other_names_do_not_hide_the_signal(hdf5, tmp_path):
    import h5py

    hdf5["run/parent"], hdf5[b"caf\xe9"] = hdf5["/"], 1
    hdf5.attrs[b"temp\xe9rature"] = 20
    hdf5.create_dataset("refs", (2,), h5py.ref_dtype)[0] = hdf5["run/adc"].ref
    links = {"latest": "/run", "y": "/run/adc", "x": "/run/t", "f_s": "/fs"}
    for name, target in (links | {"lost": "/nowhere", "loop": "/loop"}).items():
        hdf5[name] = h5py.SoftLink(target)
    hdf5.close()
    for variable in None, "y", "latest.adc", "run.adc", "refs{1}":
        capture = load(tmp_path / "a.h5", variable=variable)
        assert_array_equal(capture.samples, Y)
        assert capture.sample_rate == 2e6
    with pytest.raises(ValueError, match=r"lost \(unreadable\)"):
        load(tmp_path / "a.h5", variable="lost")


def test_runs_that_link_to_their_neighbours(hdf5, tmp_path):
    import h5py

    for k in range(40):
        hdf5[f"{k}/adc"] = k * Y
        for step in -2, -1, 1, 2:
            hdf5[f"{k}/{step:+}"] = h5py.SoftLink(f"/{(k + step) % 40}")
    hdf5.close()
    assert_array_equal(load(tmp_path / "a.h5", variable="30/+2/adc").samples, 32 * Y)


def test_a_link_into_another_file_is_not_read(hdf5, tmp_path):
    import h5py

    with h5py.File(tmp_path / "b.h5", "w") as other:
        other["adc"] = FRAME
    hdf5["far"], hdf5["near"] = h5py.ExternalLink("b.h5", "/"), h5py.SoftLink("/far/adc")
    hdf5.close()
    assert_array_equal(load(tmp_path / "a.h5").samples, Y)


@pytest.mark.parametrize(
    ("attributes", "named"),
    [
        ({"scale_factor": [0.5], "add_offset": [0.0]}, r"its scale_factor \(0.5\)\."),
        ({"add_offset": 3, "_FillValue": -9}, r"its add_offset \(3\)\."),
        ({"_FillValue": [7], "missing_value": [-1, 8]}, "_FillValue.*missing_value"),
        ({"scale_factor": 1.0, "_FillValue": np.nan, "missing_value": "none"}, None),
    ],
)
def test_netcdf_attributes_are_named_if_they_matter(hdf5, tmp_path, attributes, named):
    hdf5["run/t"].attrs.update(attributes)
    hdf5.close()
    assert not load(tmp_path / "a.h5").warnings
    with pytest.warns(UserWarning, match=named) if named else contextlib.nullcontext():
        assert_array_equal(load(tmp_path / "a.h5", variable="run.t").samples, np.arange(40))


def test_bare_complex64(tmp_path):
    y = Y.astype("<c8")
    y.tofile(tmp_path / "a.cfile")
    assert_array_equal(load(tmp_path / "a.cfile", samples=10).samples, y.reshape(4, 10))
    for other in (np.rint(300 * TONE).astype("<i2"), Y):
        other.tofile(tmp_path / "a.bin")
        with pytest.raises(ValueError, match="absurdly"):
            load(tmp_path / "a.bin", format="complex64")


def test_sigmf(tmp_path, monkeypatch):
    pytest.importorskip("sigmf")
    words = RNG.integers(-999, 999, (40, 2, 2))  # sample, channel, I and Q
    words.astype("<i2").tofile(tmp_path / "a.sigmf-data")
    with pytest.raises(ValueError, match="needs a.sigmf-meta"):
        load(tmp_path / "a.sigmf-data")
    fields = {"datatype": "ci16_le", "version": "1.0.0", "sample_rate": 2e6, "num_channels": 2}
    meta = {"global": {f"core:{name}": value for name, value in fields.items()}}
    meta |= {"captures": [{"core:sample_start": 0}], "annotations": []}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(meta))
    for name in ("a.sigmf-meta", "a.sigmf-data"):
        capture = load(tmp_path / name)
        assert_array_equal(capture.samples, (words @ [1, 1j]).T / 2**15)
        assert capture.sample_rate == 2e6
    monkeypatch.setitem(sys.modules, "sigmf", None)
    with pytest.raises(ImportError, match="pip install sigmf"):
        load(tmp_path / name)


def write_sigmf(folder, captures, data, **fields):
    fields = {"datatype": "cf32_le", "version": "1.2.0"} | fields
    meta = {"global": fields, "captures": captures, "annotations": []}
    text = re.sub(r'"(?!global"|captures|annotations)(\w+)":', r'"core:\1":', json.dumps(meta))
    (folder / "a.sigmf-meta").write_text(text)
    (folder / fields.get("dataset", "a.sigmf-data")).write_bytes(data)
    return folder / "a.sigmf-meta"


def test_sigmf_archives_headers_and_trailers(tmp_path, monkeypatch):
    sigmf, y = pytest.importorskip("sigmf"), Y.astype("<c8")
    write_sigmf(tmp_path, [{"sample_start": 0}], y.tobytes())
    with tarfile.open(tmp_path / "b.sigmf", "w") as archive:
        for suffix in "meta", "data":
            archive.add(tmp_path / f"a.sigmf-{suffix}", f"b/b.sigmf-{suffix}")
    assert_array_equal(load(tmp_path / "b.sigmf").samples, y)

    (tmp_path / "a.sigmf-data").unlink()
    captures, data = [{"sample_start": 0, "header_bytes": 24}], b"H" * 24 + y.tobytes() + b"T" * 16
    path = write_sigmf(tmp_path, captures, data, dataset="a.dat", trailing_bytes=16)
    assert_array_equal(load(path).samples, y)
    monkeypatch.setattr(sigmf, "__version__", "1.3.0")
    with pytest.raises(ImportError, match="pip install -U sigmf"):
        load(path)


@pytest.mark.parametrize(
    ("indices", "gaps"),
    [((500, 510, 530), None), ((500, 513, 537), "3 at sample 10, 4 at sample 30")],
)
def test_sigmf_gaps(tmp_path, indices, gaps):
    pytest.importorskip("sigmf")
    places = zip((0, 10, 30), indices, strict=True)
    captures = [{"sample_start": start, "global_index": index} for start, index in places]
    path = write_sigmf(tmp_path, captures, Y.astype("<c8").tobytes())
    with pytest.warns(UserWarning, match=gaps) if gaps else contextlib.nullcontext():
        assert_array_equal(load(path, skip=(10, 10)).samples, Y[10:30].astype("<c8"))


@pytest.mark.parametrize("name", ["a.dat", "a.bin"])
def test_an_unknown_file_is_told_only_what_is_known(tmp_path, name):
    header = b"\r\n*** Burst Header ***\r\nN_ADC_SAMPLES=4000\r\n*** End Header ***\r\n"
    (tmp_path / name).write_bytes(header + RNG.bytes(8000))
    with pytest.raises(ValueError, match=r"opens with the text '\*+ Burst Header \*+'") as refusal:
        load(tmp_path / name)
    assert "layout" not in str(refusal.value) and "=" not in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes.fromhex("d4c3b2a102000400") + bytes(64), "packet capture"),
        (bytes.fromhex("0a0d0d0a1c000000") + bytes(64), "packet capture"),
        (bytes(21) + bytes.fromhex("0201040306050807") + bytes(35), "TI's demo"),
        (b'{"samples": [\n1,\n2,\n3\n]}', "JSON"),
        (b"[1, 2, 3]\n[4, 5, 6]\n", "JSON"),
        (bytes(range(256)), "find out what wrote it"),
    ],
)
def test_files_that_are_not_read_are_named(tmp_path, content, cause):
    (tmp_path / "a.dat").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        load(tmp_path / "a.dat")


@pytest.mark.parametrize(
    ("name", "opening"),
    [
        ("my memo.m4a", b"\0\0\0\x1cftypM4A "),
        ("renamed.wav", b"\0\0\0\x1cftypM4A "),
        ("a.mp3", b"\xff\xfb\x90\0"),
        ("a.dat", b"ID3\4\0"),
        ("a.flac", b"fLaC\0"),
        ("a.opus", b"OggS\0"),
        ("a.aiff", b"FORM\0\0\n\0AIFF"),
        ("a.webm", b"\x1aE\xdf\xa3"),
    ],
)
def test_other_sound_files_are_sent_to_ffmpeg(tmp_path, name, opening):
    (tmp_path / name).write_bytes(opening + bytes(range(256)))
    with pytest.raises(ValueError, match=f'not a WAV file.*ffmpeg -i "{name}" converted.wav$'):
        load(tmp_path / name)


def test_a_lack_of_memory_is_not_called_damage(npy, monkeypatch):
    def refuse(*args, **options):
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr(mmap, "mmap", refuse)
    with pytest.raises(ValueError, match="need more memory") as refusal:
        npy(FRAME)
    assert "damaged" not in str(refusal.value)
