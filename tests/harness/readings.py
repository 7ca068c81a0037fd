"""pycrate's values as the plain numbers and octets that the C codecs make of them."""

ACCEPTED = {"ruling": ["accept"], "undecodable": [0]}


def number(value):
    """Of an OCTET STRING or a BIT STRING."""
    return int.from_bytes(value, "big") if isinstance(value, bytes) else value[0]


def index(message, name):
    """The place of an IE's value in its enumeration, or None."""
    value = getattr(message, name)
    return value and list(message.kind.slots[name].type._cont).index(value)


def cause(message):
    groups = message.kind.slots["Cause"].type._cont
    group, value = message.Cause
    return [list(groups).index(group), list(groups[group]._cont).index(value)]


def association(choice):
    """Whether it is a tunnel, and its TEID or port."""
    kind, octets = choice
    if kind.lower() == "gtp-tei":
        return [1, number(octets)]
    return [0, number(octets[:2]) if len(octets) >= 2 else 0]


def answer(**fields):
    """As the probe gives it: every value in a list, and no name for what is absent."""
    lists = {name: value if isinstance(value, list) else [value] for name, value in fields.items()}
    return {name: value for name, value in lists.items() if value not in ([], [None])}
