#include "sim/card/model.h"

#include <algorithm>
#include <cstring>
#include <deque>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include <verilated_fst_c.h>

#include "Vcard.h"
#include "Vcard___024root.h"

namespace
{

constexpr size_t BEAT = 64;
constexpr size_t PAGE = 4096;
constexpr uint8_t AXI_OKAY = 0, AXI_SLAVE_ERROR = 2;
constexpr unsigned RESET_CLOCKS = 16;
/* Longer than anything in the kernel takes without a sign of life. */
constexpr unsigned QUIET_CLOCKS = 40;
constexpr uint64_t PERIOD_PS = 4000;
constexpr int TRACE_LEVELS = 3;
/* Left to itself, the writer saves up so much that compressing it stops the daemon for seconds. */
constexpr uint64_t TRACE_FLUSH_CLOCKS = 512;

/*
 * Each part of the surroundings has drive(), which sets the kernel's inputs for a clock, and
 * sample(), which sees the handshakes just before the rising edge and says whether it has work.
 */
class Stalls
{
      public:
	unsigned percent = 0;

	bool go()
	{
		return percent == 0 || random() % 100 >= percent;
	}

      private:
	std::minstd_rand random;
};

struct Receiver {
	struct Frame {
		std::vector<uint8_t> data;
		unsigned port;
		bool bad;
	};

	std::deque<Frame> frames;
	size_t offset = 0;
	bool offering = false;

	void drive(Vcard &top, Stalls &stalls)
	{
		if (offering)
			return;
		offering = !frames.empty() && stalls.go();
		top.s_axis_tvalid = offering;
		if (!offering)
			return;

		const Frame &frame = frames.front();
		size_t size = std::min(BEAT, frame.data.size() - offset);

		/* What lies past the end is left from earlier beats, as it may be on a real bus. */
		std::memcpy(top.s_axis_tdata.data(), frame.data.data() + offset, size);
		top.s_axis_tkeep = size == BEAT ? ~0ULL : (1ULL << size) - 1;
		top.s_axis_tlast = offset + size == frame.data.size();
		top.s_axis_tid = frame.port;
		top.s_axis_tuser = frame.bad && top.s_axis_tlast;
	}

	bool sample(const Vcard &top, struct card_model_stats &stats)
	{
		if (!offering || !top.s_axis_tready)
			return !frames.empty();
		offering = false;
		stats.beats_in++;
		stats.last_beat_in = stats.clocks;
		if (offset == 0)
			stats.last_frame_in = stats.clocks;
		offset = top.s_axis_tlast ? 0 : offset + BEAT;
		if (top.s_axis_tlast)
			frames.pop_front();
		return true;
	}
};

struct Transmitter {
	std::vector<uint8_t> frame;
	uint64_t started = 0;

	void drive(Vcard &top, Stalls &stalls)
	{
		top.m_axis_tready = stalls.go();
	}

	bool sample(const Vcard &top, const card_model_config &config, uint64_t clock)
	{
		if (!top.m_axis_tvalid || !top.m_axis_tready)
			return top.m_axis_tvalid;

		auto data = reinterpret_cast<const uint8_t *>(top.m_axis_tdata.data());

		if (frame.empty())
			started = clock;
		frame.insert(frame.end(), data, data + __builtin_popcountll(top.m_axis_tkeep));
		if (top.m_axis_tlast) {
			config.transmit(config.context, top.m_axis_tdest, frame.data(),
					frame.size(), started);
			frame.clear();
		}
		return true;
	}
};

/* An AXI4 slave. A burst that leaves the memory or crosses a page gets an error response. */
struct Memory {
	struct Burst {
		uint8_t *at = nullptr;
		unsigned beats = 0;
	};

	uint8_t *start;
	size_t size;
	Burst reading, writing;
	bool offering = false, owes_response = false, responding = false;

	Burst begin(uint64_t address, unsigned more_beats) const
	{
		uint64_t offset = address - CARD_MEMORY_ADDRESS;
		size_t length = BEAT * (more_beats + 1);
		bool legal = offset < size && length <= size - offset && offset % BEAT == 0 &&
			     offset % PAGE + length <= PAGE;

		return { legal ? start + offset : nullptr, more_beats + 1 };
	}

	void drive(Vcard &top, Stalls &stalls)
	{
		top.m_axi_arready = !reading.beats && stalls.go();
		offering = reading.beats && (offering || stalls.go());
		top.m_axi_rvalid = offering;
		if (offering && reading.at)
			std::memcpy(top.m_axi_rdata.data(), reading.at, BEAT);
		top.m_axi_rlast = reading.beats == 1;
		top.m_axi_rresp = reading.at ? AXI_OKAY : AXI_SLAVE_ERROR;

		top.m_axi_awready = !writing.beats && !owes_response && stalls.go();
		top.m_axi_wready = writing.beats && stalls.go();
		responding = owes_response && (responding || stalls.go());
		top.m_axi_bvalid = responding;
		top.m_axi_bresp = writing.at ? AXI_OKAY : AXI_SLAVE_ERROR;
	}

	void store(const Vcard &top)
	{
		auto data = reinterpret_cast<const uint8_t *>(top.m_axi_wdata.data());

		owes_response = --writing.beats == 0;
		if (top.m_axi_wlast != owes_response)
			writing.at = nullptr;
		if (!writing.at)
			return;
		for (size_t i = 0; i < BEAT; i++) {
			if (top.m_axi_wstrb >> i & 1)
				writing.at[i] = data[i];
		}
		writing.at += BEAT;
	}

	bool sample(const Vcard &top)
	{
		if (offering && top.m_axi_rready) {
			offering = false;
			reading = { reading.at ? reading.at + BEAT : nullptr, reading.beats - 1 };
		}
		if (top.m_axi_arvalid && top.m_axi_arready)
			reading = begin(top.m_axi_araddr, top.m_axi_arlen);
		if (responding && top.m_axi_bready)
			responding = owes_response = false;
		if (top.m_axi_wvalid && top.m_axi_wready)
			store(top);
		if (top.m_axi_awvalid && top.m_axi_awready)
			writing = begin(top.m_axi_awaddr, top.m_axi_awlen);
		return top.m_axi_arvalid || top.m_axi_awvalid || reading.beats || writing.beats ||
		       owes_response;
	}
};

/* An AXI4-Lite master. */
struct RegisterBus {
	bool write_address = false, write_data = false, read_address = false, waiting = false;
	uint32_t offset = 0, value = 0;

	void drive(Vcard &top)
	{
		top.s_axi_awvalid = write_address;
		top.s_axi_wvalid = write_data;
		top.s_axi_arvalid = read_address;
		top.s_axi_awaddr = top.s_axi_araddr = offset % PAGE;
		top.s_axi_wdata = value;
		top.s_axi_wstrb = 0xf;
		top.s_axi_bready = top.s_axi_rready = true;
	}

	void sample(const Vcard &top)
	{
		write_address &= !top.s_axi_awready;
		write_data &= !top.s_axi_wready;
		read_address &= !top.s_axi_arready;
		if (top.s_axi_rvalid)
			value = top.s_axi_rdata;
		waiting &= !top.s_axi_bvalid && !top.s_axi_rvalid;
	}
};

} // namespace

struct card_model {
	card_model_config config;
	std::string waveform;
	VerilatedContext context;
	std::unique_ptr<Vcard> top;
	std::unique_ptr<VerilatedFstC> trace;
	Stalls stalls;
	Receiver receiver;
	Transmitter transmitter;
	Memory memory;
	RegisterBus registers;
	struct card_model_stats stats = {};
	unsigned quiet = 0;

	explicit card_model(const card_model_config &given)
	    : config(given), waveform(given.waveform ? given.waveform : "")
	{
		memory.start = static_cast<uint8_t *>(config.memory);
		memory.size = config.memory_size;
		context.randReset(2);
		context.randSeed(1);
		context.threads(1);
		context.traceEverOn(!waveform.empty());
		top = std::make_unique<Vcard>(&context);
		top->ap_rst_n = false;
		for (unsigned i = 0; i < RESET_CLOCKS; i++) {
			drive();
			edge(true);
		}
		top->ap_rst_n = true;
		drive();
		edge(true);
	}

	void start_trace()
	{
		trace = std::make_unique<VerilatedFstC>();
		top->trace(trace.get(), TRACE_LEVELS);
		trace->open(waveform.c_str());
	}

	void edge(bool level)
	{
		top->ap_clk = level;
		top->eval();
		if (trace)
			trace->dump(stats.clocks * PERIOD_PS + level * PERIOD_PS / 2);
	}

	void drive()
	{
		receiver.drive(*top, stalls);
		transmitter.drive(*top, stalls);
		memory.drive(*top, stalls);
		registers.drive(*top);
		edge(false);
	}

	void tick()
	{
		drive();

		bool busy = top->rootp->hnbgw_kernel__DOT__path__DOT__buffer__DOT__level ||
			    top->rootp->hnbgw_kernel__DOT__path__DOT__ingress__DOT__backlog;

		busy |= receiver.sample(*top, stats);
		busy |= transmitter.sample(*top, config, stats.clocks);
		busy |= memory.sample(*top);
		registers.sample(*top);
		edge(true);
		if (++stats.clocks % TRACE_FLUSH_CLOCKS == 0 && trace)
			trace->flush();
		quiet = busy ? 0 : std::min(quiet + 1, QUIET_CLOCKS);
	}

	void access(uint32_t offset)
	{
		registers.offset = offset;
		for (registers.waiting = true; registers.waiting;)
			tick();
	}
};

struct card_model *card_model_open(const struct card_model_config *config)
{
	try {
		return new card_model(*config);
	} catch (const std::bad_alloc &) {
		return nullptr;
	}
}

void card_model_close(struct card_model *model)
{
	if (model && model->trace)
		model->trace->close();
	delete model;
}

void card_model_set_stalls(struct card_model *model, unsigned percent)
{
	model->stalls.percent = percent;
}

void card_model_receive(struct card_model *model, unsigned port, const uint8_t *frame, size_t size,
			bool bad)
{
	if (!model->trace && !model->waveform.empty())
		model->start_trace();
	model->receiver.frames.push_back({ { frame, frame + size }, port, bad });
	model->quiet = 0;
}

/* At least one clock, for what goes on with no sign at all: emptying the tables. */
bool card_model_run(struct card_model *model, uint64_t clocks)
{
	do
		model->tick();
	while (model->quiet < QUIET_CLOCKS && --clocks > 0);
	return model->quiet == QUIET_CLOCKS;
}

uint32_t card_model_read(struct card_model *model, uint32_t offset)
{
	model->registers.read_address = true;
	model->access(offset);
	return model->registers.value;
}

void card_model_write(struct card_model *model, uint32_t offset, uint32_t value)
{
	model->registers.write_address = model->registers.write_data = true;
	model->registers.value = value;
	model->access(offset);
	model->quiet = 0;
}

struct card_model_stats card_model_stats(const struct card_model *model)
{
	struct card_model_stats stats = model->stats;

	stats.frames_waiting = model->receiver.frames.size();
	return stats;
}
