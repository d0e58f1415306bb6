import re
import zlib
from array import array
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecgboard import fields, octets
from ecgboard import protocol as wire
from ecgboard.receiver import Receiver
from ecgboard.reporter import Reporter
from ecgboard.sender import Sender
from ecgboard.status import Status
from ecgcart.board.link import LONGEST_MESSAGE, Decoder, Message, encode, section
from ecgcart.board.records import Rebuilder
from ecgcore import codes, records

SPEC = (Path(__file__).parents[2] / "docs" / "link.md").read_text(encoding="utf-8")
seeded = settings(derandomize=True, deadline=None, max_examples=120, database=None)

octet = st.sampled_from([0x7D, 0x7E, 0x5D, 0x5E, 0, 3]) | st.integers(0, 255)
garbage = st.lists(octet, max_size=40).map(bytes)
small = st.integers(-(2**29), 2**29) | st.sampled_from([0x7E7D, 0x7D7E7D, -1])
messages = st.builds(
    Message, octet, st.integers(0, 0xFFFF), st.lists(garbage, max_size=3).map(tuple)
)


class Port:
    def __init__(self):
        self.data = bytearray()

    def send(self, queue, first, size):
        self.data += queue[first : first + size]
        return size


def drained(sender):
    port = Port()
    while sender.pump(port):
        pass
    assert len(port.data) % 64 == 0
    return Decoder().feed(bytes(port.data))


@seeded
@given(st.lists(st.tuples(garbage, messages), max_size=6), st.integers(1, 50))
def test_every_message_is_found_among_garbage_however_the_bytes_are_split(pairs, piece):
    data = b"".join(noise + encode(message) for noise, message in pairs)
    decoder = Decoder()
    found = [it for at in range(0, len(data), piece) for it in decoder.feed(data[at : at + piece])]
    assert found == [message for _, message in pairs]


@seeded
@given(st.lists(messages, min_size=3, max_size=3), st.data())
def test_damage_costs_only_the_message_that_it_hits(three, data):
    middle = bytearray(encode(three[1]))
    at = data.draw(st.integers(0, len(middle) - 1))
    middle[at : at + data.draw(st.integers(0, len(middle)))] = data.draw(garbage)
    found = Decoder().feed(encode(three[0]) + middle + encode(three[2]))
    assert found in (three, [three[0], three[2]])


def test_no_flipped_bit_goes_unnoticed():
    frame = encode(Message(wire.BEAT, 0x4142, (b"ABCDEFGH",)))
    for bit in range(8, 8 * len(frame) - 8):
        damaged = (int.from_bytes(frame, "big") ^ 1 << bit).to_bytes(len(frame), "big")
        assert Decoder().feed(damaged) == []
        assert not any(map(Receiver().take, damaged))


def test_endless_garbage_takes_no_more_memory():
    decoder = Decoder()
    for _ in range(100):
        decoder.feed(b"x" * 10_000)
    assert len(decoder._pending) <= 2 * LONGEST_MESSAGE + 1
    assert decoder.feed(encode(Message(1, 2))) == [Message(1, 2)]


def test_a_section_that_overruns_its_message_is_damage():
    body = b"\x01\x86AA\x09\x00ABCD"
    assert Decoder().feed(b"~" + body + zlib.crc32(body).to_bytes(4, "little") + b"~") == []


@seeded
@given(st.lists(st.tuples(garbage, octet, st.lists(small, max_size=8)), max_size=4))
def test_the_board_reads_what_the_host_writes(commands):
    receiver = Receiver()
    for sequence, (noise, kind, words) in enumerate(commands, 0x7D7D):
        frame = encode(Message(kind, sequence, (section(words), b"from a later host")))
        assert min(frame) >= 0x20, "a REPL would act on a control character"
        assert [byte for byte in noise * 5 + frame[:-1] if receiver.take(byte)] == []
        assert receiver.take(frame[-1])
        assert (receiver.kind, receiver.sequence) == (kind, sequence)
        assert [receiver.word(k, None) for k in range(len(words) + 1)] == [*words, None]


@pytest.mark.parametrize("word", [2**31 - 1, -(2**31), 2**30, -(2**30) - 1])
def test_a_word_from_the_host_never_becomes_a_big_integer(word):
    assert 2**29 < octets.get_word(section([word]), 0) * (1 if word > 0 else -1) < 2**30


@seeded
@given(st.lists(st.lists(small, max_size=12), max_size=5), st.integers(-3, 3))
def test_the_host_reads_what_the_board_writes(lists, packet):
    sender = Sender()
    sender._tail = 64 * packet % octets.QUEUE_BYTES
    for words in lists:
        sender.begin(wire.BEAT)
        sender.words(words)
        sender.send()
    assert drained(sender) == [Message(wire.BEAT, k, (section(it),)) for k, it in enumerate(lists)]


def test_a_full_queue_drops_signal_first_and_only_whole_messages():
    sender = Sender()
    reporter = Reporter(sender)
    for hop in range(10):
        reporter.frames(50 * hop, array("i", [0x7E7D] * 400), 50)
    for _ in range(200):
        reporter.on_beat(records.Beat())
    kinds = [message.kind for message in drained(sender)]
    assert 0 < kinds.count(wire.FRAMES) < 10
    beat_bytes = 12 + 4 * len(fields.BEAT_FIELDS)
    assert 1680 / beat_bytes < kinds.count(wire.BEAT) < 200  # the room that signal leaves
    assert len(kinds) + sender.dropped == 210


@pytest.mark.parametrize(
    ("record", "names", "apart"),
    [
        (records.Beat(), fields.BEAT_FIELDS, []),
        (records.Lead(), fields.LEAD_FIELDS + fields.LEAD_ADDED, []),
        (records.Epoch(None), fields.EPOCH_FIELDS + fields.EPOCH_ADDED, ["wave", "leads"]),
        (records.TrendPoint(), fields.TREND_FIELDS, ["qt_q4", "fit_q4"]),
        (records.StStage(), fields.ST_STAGE_FIELDS, []),
        (records.Summary(), fields.SUMMARY_FIELDS + fields.SUMMARY_ADDED, fields.SUMMARY_LISTS),
        (Status(), fields.STATUS_FIELDS + fields.STATUS_ADDED, []),
    ],
)
def test_every_field_is_on_the_link_in_the_order_of_the_specification(record, names, apart):
    assert set(vars(record)) == {*names, *apart}
    assert " ".join(names) in " ".join(re.findall(r"`(\w+)`", SPEC))


def test_the_specification_has_every_kind_and_code():
    numbered = re.findall(r"^\| (0x[0-9A-F]{2}|\d) \| ([A-Z_]+) \|", SPEC, re.MULTILINE)
    assert len(numbered) == 19 + 4 + 4 + 7  # kinds, outcomes, phases and faults
    assert all(getattr(wire, name) == int(code, 0) for code, name in numbered)
    for names in (codes.LABELS, codes.VERDICTS, codes.SHAPES, codes.CONDUCTIONS, codes.REASONS):
        listed = ", ".join(f"{code} {name}" for code, name in enumerate(names) if name)
        assert listed in " ".join(SPEC.split())


def test_the_examples_of_the_specification_are_what_each_end_sends():
    found = re.findall(r"^(?:unescaped|on the wire) +(.*)$", SPEC, re.MULTILINE)
    plain_mark, mark, plain_beat, beat = map(bytes.fromhex, found)
    assert encode(Message(wire.MARK, 0x1234, (section([1]),))) == mark
    sender, port, record = Sender(), Port(), records.Beat()
    sender._sequence = 7
    record.epoch, record.frame, record.rr_frames, record.averaged = 2, 126, 400, 1
    record.wide = 0
    Reporter(sender).on_beat(record)
    sender.pump(port)
    assert port.data == beat.ljust(64, b"~")
    for plain, sent in ((plain_mark, mark), (plain_beat, beat)):
        assert re.sub(rb"}(.)", lambda it: bytes([it[1][0] ^ 0x20]), sent[1:-1]) == plain
        assert zlib.crc32(plain[:-4]).to_bytes(4, "little") == plain[-4:]


def beats_from(*words):
    listener = records.Listener()
    heard = []
    listener.on_beat = lambda beat: heard.append(vars(beat))
    Rebuilder(listener).take(Message(wire.BEAT, 0, (section(words), b"later")))
    return heard


def test_fields_may_be_added_or_absent():
    sent = {"epoch": 1, "frame": 2, "label": 1, "rr_frames": 400, "averaged": 0, "discarded": 3}
    sent["wide"] = 1
    assert beats_from(*sent.values(), 99) == [sent]
    assert beats_from(1, 2, 1)[0]["rr_frames"] == records.Beat().rr_frames


@pytest.mark.parametrize("label", [-1, 77])
def test_a_beat_with_an_unknown_label_is_kept_and_not_taken_for_a_normal_one(label):
    assert beats_from(1, 2, label, 400) == beats_from(1, 2, codes.NOISY, 400)


@pytest.mark.parametrize(
    ("kind", "sections"),
    [
        (wire.EPOCH, [[1 << 28], *[[0]] * 12]),
        (wire.EPOCH, [[0, 5000, 9, 0], *[[0]] * 12]),
        (wire.ST_STAGE, [[1, 0, -9]]),
        (wire.SUMMARY, [[1 << 28], [1]]),
        (wire.SUMMARY, [[6], [144]]),
    ],
)
def test_a_word_that_would_index_or_size_the_result_is_checked(kind, sections):
    with pytest.raises(ValueError, match="out of range"):
        Rebuilder(records.Listener()).take(Message(kind, 0, tuple(map(section, sections))))


def messages_with(reason):
    """An EPOCH and a SUMMARY with this reason in every field that holds one."""
    sender, epoch, summary = Sender(), records.Epoch(None), records.Summary()
    epoch.reason = summary.qtd_reason = summary.st_reason = reason
    for lead in epoch.leads:
        lead.clear(reason)
    Reporter(sender).on_epoch(epoch)
    Reporter(sender).on_summary(summary)
    return drained(sender)


def reasons_heard(sent):
    heard, listener = set(), records.Listener()
    listener.on_epoch = lambda it: heard.update(
        [it.reason], *((lead.reason, lead.st_reason) for lead in it.leads)
    )
    listener.on_summary = lambda it: heard.update((it.qtd_reason, it.st_reason))
    for message in sent:
        Rebuilder(listener).take(message)
    return heard


@pytest.mark.parametrize("reason", range(1, len(codes.REASONS)))
def test_a_released_host_gets_a_reason_that_it_knows_and_todays_the_true_one(reason):
    epoch, summary = sent = messages_with(reason)
    # The places and the limit are those of the first release.
    released = {epoch.words()[5], summary.words()[6], summary.words()[9]}
    released |= {epoch.words(lead)[place] for lead in range(1, 13) for place in (0, 10)}
    (nearest,) = released
    assert nearest == reason if reason <= 20 else 1 <= nearest <= 20
    assert reasons_heard(sent) == {reason}


def test_a_newer_boards_reason_gives_way_to_the_nearest_known_one(monkeypatch):
    newer = len(codes.REASONS)
    monkeypatch.setattr("ecgboard.sender.NEAREST_REASONS", [*fields.NEAREST_REASONS, codes.LOW_T])
    assert reasons_heard(messages_with(newer)) == {codes.LOW_T}
    monkeypatch.setattr("ecgboard.sender.REASON_FIELDS", ())
    assert reasons_heard(messages_with(newer)) == {codes.UNKNOWN}
