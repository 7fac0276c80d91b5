package dev.tieline.live.internal.aligning;

import dev.tieline.live.internal.c37.Times;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps back the parts of a stream whose clock is wrong, as one that is ahead would open each frame early and make all others late. A stream's
 * <em>lead</em> is its stamps less this machine's time. It is trusted while its stamps run on steadily, and is judged by the others' leads when they do
 * not. This machine's clock has only a vote, so recordings of any date can be replayed. One owner.
 */
final class Clocks {
    /** A stream that is behind by less than this is merely late. */
    private static final long FAR = 10 * Times.SECOND;

    /** What networks and this machine's clock may add to the wait, before two leads differ. */
    private static final long JITTER = Times.SECOND / 4;

    /** At the start, parts are held for this long at most, until every stream has been heard. */
    private static final long OPENING = Times.SECOND / 2;

    /** A new lead can win a vote once it has lasted for so many parts, which are held until then. */
    private static final int STEADY = 5;

    private static final int MOST_HELD_AT_FIRST = 4096;

    /** A silent stream keeps its vote for this long, and for ever if this machine agrees with it. */
    private static final long MEMORY = 60 * Times.SECOND;

    /** A stream has one vote, or less if its stamps have jumped; this machine has least, so that it only breaks ties. */
    private static final double JUMPED_VOTE = 0.75;

    private static final double MACHINE_VOTE = 0.5;

    interface Listener {
        void admitted(Part part);

        /** Its stream is so far ahead of the others. */
        void refused(Part part, long ahead, boolean isLasting);

        /** The frames' time has moved by so much, as most streams' did. */
        void jumped(long by);
    }

    private static final class Clock {
        final Deque<Part> held = new ArrayDeque<>();

        @Nullable
        Part last;

        long lead;
        long step;
        int steady;
        boolean hasJumped;
        boolean trusted;
    }

    private final List<Clock> clocks;
    private final long near;
    private final Listener listener;
    private boolean begun;
    private long firstArrival = Long.MAX_VALUE;

    /** The largest lead of a trusted stream. */
    private long reference;

    Clocks(int streams, long wait, Listener listener) {
        clocks = Stream.generate(Clock::new).limit(streams).toList();
        near = wait + JITTER;
        this.listener = listener;
    }

    /** Takes a part, and this machine's time at its arrival. */
    void add(Part part, long machineTime) {
        Clock clock = clocks.get(part.stream());
        long lead = part.time() - machineTime;
        Part last = clock.last;
        long step = last == null ? 0 : part.time() - last.time();
        // Stamps that keep their step run on steadily, even if they come in a burst, or faster than their rate says.
        boolean runsOn =
                last == null || part.time() == part.rate().after(last.time(), 1) || (step > 0 && step == clock.step);
        clock.step = step > 0 && step < FAR ? step : clock.step;
        if (!runsOn && Math.abs(lead - clock.lead) > near) {
            if (!begun) {
                begin(part.arrival());
            }
            clock.steady = 0;
            clock.hasJumped = true;
            clock.trusted = false;
            refuse(clock, 0);
        }
        clock.last = part;
        clock.lead = lead;
        clock.steady = Math.min(clock.steady + 1, STEADY);
        clock.held.add(part);
        firstArrival = Math.min(firstArrival, part.arrival());
        if (!begun) {
            tick(part.arrival());
            return;
        }
        clock.trusted |= fits(lead);
        if (!clock.trusted && clock.steady >= STEADY) {
            elect(part.arrival());
        }
        if (clock.trusted) {
            reference = voters(part.arrival())
                    .filter(each -> each.trusted)
                    .mapToLong(each -> each.lead)
                    .max()
                    .orElse(lead);
            admit();
        } else {
            refuse(clock, STEADY);
        }
    }

    /** Ends the opening when that is due. */
    void tick(long now) {
        if (!begun
                && firstArrival <= now
                && (now - firstArrival >= OPENING
                        || clocks.stream().allMatch(clock -> clock.last != null)
                        || clocks.stream().anyMatch(clock -> clock.held.size() >= MOST_HELD_AT_FIRST))) {
            begin(now);
        }
    }

    private void begin(long now) {
        elect(now);
        begun = true;
        admit();
    }

    /** A stream that is ahead of the others but not of this machine is on time, and they are late. */
    private boolean fits(long lead) {
        return lead > reference - FAR && (lead <= reference + near || (isMachines(lead) && isMachines(reference)));
    }

    private static boolean isMachines(long lead) {
        return lead > -FAR && lead <= JITTER;
    }

    private Stream<Clock> voters(long now) {
        return clocks.stream()
                .filter(clock -> clock.last != null
                        && (now - clock.last.arrival() < MEMORY || (clock.trusted && isMachines(clock.lead))));
    }

    /** A tie goes to the lead that holds now; at the start, to the earlier of two that may differ by a delay, and else to the stream with more readings. */
    private void elect(long now) {
        List<Clock> voters = voters(now).toList();
        Clock winner = voters.get(0);
        for (Clock rival : voters) {
            double margin = votes(rival, voters) - votes(winner, voters);
            boolean breaksTie = rival.trusted != winner.trusted
                    ? rival.trusted
                    : Math.abs(rival.lead - winner.lead) < FAR ? rival.lead > winner.lead : size(rival) > size(winner);
            winner = margin > 0 || (margin == 0 && breaksTie) ? rival : winner;
        }
        if (winner.trusted) {
            return;
        }
        if (begun) {
            listener.jumped(winner.lead - reference);
        }
        reference = winner.lead;
        clocks.forEach(clock -> clock.trusted = clock.last != null && fits(clock.lead));
    }

    private double votes(Clock candidate, List<Clock> voters) {
        return (isMachines(candidate.lead) ? MACHINE_VOTE : 0)
                + voters.stream()
                        .filter(voter -> Math.abs(voter.lead - candidate.lead) <= near)
                        .mapToDouble(voter -> voter.hasJumped ? JUMPED_VOTE : 1)
                        .sum();
    }

    private static int size(Clock clock) {
        return clock.last == null ? 0 : clock.last.readings().places().length;
    }

    /** Passes on what the trusted streams hold, in the order of its times. */
    private void admit() {
        List<Part> parts = new ArrayList<>();
        for (Clock clock : clocks) {
            if (clock.trusted) {
                parts.addAll(clock.held);
                clock.held.clear();
                clock.hasJumped = false;
            }
        }
        parts.sort(Comparator.comparingLong(Part::time));
        parts.forEach(listener::admitted);
    }

    private void refuse(Clock clock, int kept) {
        while (clock.held.size() > kept) {
            listener.refused(clock.held.remove(), clock.lead - reference, clock.steady >= STEADY);
        }
    }
}
