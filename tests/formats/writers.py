"""A small simulated recording, written in each binary format as its specification lays it out."""

import ctypes
import struct
import zlib

import h5py
import numpy as np
from bioread import headers

from kinebeat.formats.signals.recordings import read_recording
from kinebeat.model.recording import ReadOptions

FS = 250
TIME_S = np.arange(12 * FS) / FS
COUNTS = np.round(200 * np.exp(-(((TIME_S % 0.8 - 0.4) / 0.012) ** 2)) + 20 * np.sin(2 * TIME_S)).astype("i2")
ECG_MV = COUNTS / 200
ACC_G = np.column_stack([0.1 * np.sin(3 * TIME_S), 0.1 * np.cos(5 * TIME_S), 1 + 0.02 * np.sin(TIME_S)])


def opened(path, content=None, **options):
    if content is not None:
        path.write_bytes(content)
    return read_recording(path, ReadOptions(**options))


def assert_is_the_ecg(lead, unit="mV", count=None):
    assert (round(lead.fs, 1), lead.unit) == (FS, unit)
    np.testing.assert_allclose(lead.samples[:], ECG_MV[:count], atol=1e-5)


def ishne(counts=COUNTS, *, codes=(6,), fs=FS, stated=None, step_nv=5000, note=b""):
    header = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    stated = len(counts) if stated is None else stated
    struct.pack_into("<4i", header, 10, len(note), stated, 522, 522 + len(note))
    struct.pack_into("<10h", header, 138, 24, 12, 2020, 0, 0, 0, 18, 30, 5, len(codes))
    struct.pack_into(f"<{len(codes)}h", header, 158, *codes)
    struct.pack_into("<12h", header, 206, *[step_nv] * 12)
    struct.pack_into("<h", header, 272, fs)
    return bytes(header) + note + counts.astype("<i2").tobytes()


def acq(channels=None, *, revision=45, order="<", packed=False, marks=((500, "Stand"),), fs=FS, stated=None):
    """`channels` are (name, divider, values); whole numbers are counts of 5 µV."""
    channels = channels or [("ECG", 1, COUNTS)]

    def block(kind, own_length="", **values):
        fields = kind.for_revision(revision, order)._struct_class()
        for name, value in (values | {own_length: ctypes.sizeof(fields)}).items():
            setattr(fields, name, value)
        return bytes(fields)

    out = block(
        headers.GraphHeader, "lExtItemHeaderLen",
        lVersion=revision, nChannels=len(channels), dSampleTime=1000 / fs, bCompressed=packed,
    )  # fmt: skip
    for name, divider, values in channels:
        out += block(
            headers.ChannelHeader, "lChanHeaderLen", szCommentText=name.encode(), szUnitsText=b"mV",
            lBufLength=stated or len(values), dAmplScale=0.005, nVarSampleDivider=divider,
        )  # fmt: skip
    out += block(headers.ForeignHeader, "nLength" if revision < 61 else "lLength")
    forms = ["h" if values.dtype.kind == "i" else "d" for _, _, values in channels]
    out += b"".join(struct.pack(f"{order}2h", *((2, 2) if form == "h" else (8, 1))) for form in forms)
    if not packed:
        slots = [(k * by, i, v) for i, (_, by, values) in enumerate(channels) for k, v in enumerate(values)]
        out += b"".join(struct.pack(order + forms[i], value) for _, i, value in sorted(slots))
    out += block(headers.MarkerHeader, lMarkers=len(marks), lMarkersExtra=len(marks) + 1)
    for sample, text in marks:
        length = len(text) + (revision >= 61)
        out += block(headers.MarkerItemHeader, lSample=sample, nTextLength=length) + text.encode() + b"\0"
    out += struct.pack(f"{order}i", 4) if revision >= 61 else b"\x44\x33\x22\x11" + bytes(6)
    out += block(headers.MainCompressionHeader)
    for (_, _, values), form in zip(channels if packed else (), forms, strict=False):
        data = zlib.compress(values.astype(f"<{form}").tobytes())
        out += block(headers.ChannelCompressionHeader, lCompressedLen=len(data)) + data
    return out + bytes(100)


def xdf_chunk(tag, key, content):
    return struct.pack("<BIHI", 4, len(content) + 6, tag, key) + content


def xdf_stream(key, name, kind, fs, stamps_s, rows, *, form="float32", labels=(), unit="mV", offsets=()):
    """A stream's chunks. A stamp that is NaN is left out."""
    rows = np.array(rows).reshape(len(stamps_s), -1)
    described = "".join(f"<channel><label>{label}</label><unit>{unit}</unit></channel>" for label in labels)
    info = (
        f"<info><name>{name}</name><type>{kind}</type><channel_count>{rows.shape[1]}</channel_count>"
        f"<nominal_srate>{fs}</nominal_srate><channel_format>{form}</channel_format>"
        f"<desc><channels>{described}</channels></desc></info>"
    )
    samples = []
    for stamp_s, row in zip(stamps_s, rows, strict=True):
        if form == "string":
            values = b"".join(bytes([1, len(text.encode())]) + text.encode() for text in row)
        else:
            values = row.astype(form.replace("double", "float")).tobytes()
        samples.append((b"\0" if np.isnan(stamp_s) else struct.pack("<Bd", 8, stamp_s)) + values)
    packets = [samples[first : first + 100] for first in range(0, len(samples), 100)]
    return [
        xdf_chunk(2, key, info.encode()),
        *(xdf_chunk(4, key, struct.pack("<2d", *offset)) for offset in offsets),
        *(xdf_chunk(3, key, bytes([1, len(packet)]) + b"".join(packet)) for packet in packets),
    ]


def xdf(*streams, about=b""):
    streams = streams or [xdf_stream(1, "Strap", "ECG", FS, 100 + TIME_S, ECG_MV, labels=["ECG"])]
    header = b"<info><version>1.0</version>" + about + b"</info>"
    chunks = (chunk for stream in streams for chunk in stream)
    return b"XDF:" + bytes([1, len(header) + 2, 1, 0]) + header + b"".join(chunks)


def write_hdf5(path, variables, **storage):
    """Dicts become groups. A name that starts with "@" is an attribute; "ecg@fs" is one of "ecg"."""

    def write(group, members):
        for name, value in members.items():
            owner, is_attribute, key = name.partition("@")
            if is_attribute:
                group[owner or "."].attrs[key] = value
            elif isinstance(value, dict):
                write(group.create_group(name), value)
            else:
                group.create_dataset(name, data=value, **(storage if np.size(value) > 100 else {}))

    with h5py.File(path, "w") as file:
        write(file, variables)
    return path


def write_mat73(path, variables):
    """The same variables as `scipy.io.savemat` takes, as MATLAB's -v7.3 stores them."""

    def references(group, name, values):
        targets = [write(refs, str(len(refs)), value).ref for value in values]
        return group.create_dataset(name, data=np.array([targets]), dtype=h5py.ref_dtype)

    def write(group, name, value):
        value = value if isinstance(value, dict) else np.asarray(value)
        if isinstance(value, dict) or value.dtype.names:
            node, kind = group.create_group(name), "struct"
            for key in value if isinstance(value, dict) else value.dtype.names:
                (write if isinstance(value, dict) else references)(node, key, value[key])
        elif value.dtype == object:
            node, kind = references(group, name, value), "cell"
        elif value.dtype.kind == "U":
            codes = np.atleast_1d(value).view("u4").reshape(value.size, -1)
            node, kind = group.create_dataset(name, data=codes.T.astype("u2")), "char"
        else:
            node, kind = group.create_dataset(name, data=np.atleast_2d(value).T, compression="gzip"), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        refs = file.create_group("#refs#")
        for name, value in variables.items():
            write(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path
