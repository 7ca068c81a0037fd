from hdl import frames as f
from hdl.bench import bench
from hdl.layout import abi


@bench
async def packet_path(b):
    """Frames to and from the host. Forwarding is held to the software's in test_equivalence.c."""
    arriving, own = f.any_frames([*f.SIZES, 13, f.LONGEST + 1, 9000]), f.any_frames()
    sound = [14 <= len(frame) <= f.LONGEST for frame in arriving]
    b.set(plan=f.PLAN, forward=1, update=0, clear_valid=0, fetch_valid=0)
    beats = [
        {port.replace("s_t", "s_axis_t"): value for port, value in beat.items()}
        for frame in arriving
        for beat in f.axis_beats(frame)
    ]
    from_wire = b.source((), "s_axis_tvalid", "s_axis_tready")
    from_host = b.source((), "from_host_valid", "from_host_ready")
    ports = ("m_axis_tdata", "m_axis_tkeep", "m_axis_tlast", "m_axis_tdest")
    wire = b.sink(*ports, valid="m_axis_tvalid", ready="m_axis_tready")
    host = b.sink("to_host_beat", valid="to_host_valid", ready=None)
    verdicts = b.sink("verdict", valid="verdict_valid", ready=None)
    for stalling in (True, False):
        b.stalling = stalling
        from_wire.items += beats
        from_host.items += f.stream(own, port="from_host_beat")
        await b.run()
        await b.run()  # the path is longer than the quiet time that ends a run
    assert f.gather(host.items) == 2 * [
        frame for frame, is_sound in zip(arriving, sound, strict=True) if is_sound
    ]
    assert f.gather_axis(wire.items) == 2 * [(frame.ljust(60, b"\0"), 0) for frame in own]
    assert verdicts.items == 2 * [
        abi.VERDICT_SLOW_PATH if is_sound else abi.DROP_RECEIVE_FAILED for is_sound in sound
    ]
