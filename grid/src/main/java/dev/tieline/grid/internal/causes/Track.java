package dev.tieline.grid.internal.causes;

import dev.tieline.grid.internal.network.Quantities;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A cause as it is followed from frame to frame, by the few residuals in which it shows most. One owner. */
final class Track {
    private static final int MOST_WITNESSES = 4;

    /** A residual of this many sigmas shows in every frame. */
    private static final double PLAIN = 7;

    /** The most that a frame can say for or against, as a log likelihood ratio. */
    private static final double MOST_EVIDENCE = 3;

    /** The evidence against it at which a cause is over, unless every frame shows it plainly. */
    private static final double PATIENCE = 12;

    /** Two findings of a device are one if they agree to so many degrees. */
    private static final double SAME_ANGLE = 0.5;

    Cause cause;
    List<Cause> rivals;
    /** The frames in which it has held, which are fewer than it spans if it comes and goes. */
    long shown = 1;

    /** See {@link Explanation#safe}. */
    boolean safe;

    Window.Moment first;
    Window.Moment last;

    /** The meters whose symptoms it accounts for, each with the largest residual that it had then. */
    final Map<Integer, Float> footprint = new HashMap<>();

    /** The frame after which its footprint is looked at anew, for other causes that it may hide. */
    long review;

    /** The evidence that it is no chance, in squared sigmas.  */
    double score;

    private final Window window;
    private final double gainEachFrame;
    private final int[] witnesses;

    /** Each witness's usual residual beyond its baseline, that baseline as it was, and what normalises it. */
    private final double[] level;

    private final double[] baseline;

    private final double[] normaliser;
    private final boolean plain;

    /** For a cause that shows plainly: whether a frame fits it. A meter that is merely left out is asked only until it has held to the end of a window, as there may be thousands. */
    private @Nullable Retrial retrial;

    /** Follows an explanation from the frames of its sample in both directions. */
    Track(Explanation found, Sample sample, Window window, Retrial retrial) {
        this.window = window;
        cause = retrial.cause();
        safe = found.safe();
        rivals = found.rivals();
        score = found.gain();
        gainEachFrame = found.gain() / sample.frames();
        long from = sample.first();
        int[] numbers = sample.patch().meterNumbers;
        double root = Math.sqrt(sample.frames());
        double[] shown = new double[numbers.length];
        double largest = Doubles.largest(found.pattern());
        Arrays.setAll(
                shown,
                i -> Math.abs(found.pattern()[i]) < 0.01 * largest
                        ? 0
                        : Math.min(
                                3 * Math.abs(found.pattern()[i]) / root,
                                Math.abs(window.level(numbers[i], from, sample.frames()))));
        // The tolerance can take most of the pattern off a switched branch's own meters, which still show it best.
        for (int i : found.cause().kind().isSwitching() ? sample.patch().metersOf(found.cause()) : new int[0]) {
            double own = Math.abs(window.level(numbers[i], from, sample.frames()));
            shown[i] = own > PLAIN ? own : shown[i];
        }
        int[] order = IntStream.range(0, shown.length)
                .filter(i -> shown[i] > 0)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -shown[i]))
                .limit(MOST_WITNESSES)
                .mapToInt(i -> i)
                .toArray();
        witnesses = Arrays.stream(order)
                .filter(i -> shown[i] >= Math.min(PLAIN, shown[order[0]] / 1.5))
                .map(i -> numbers[i])
                .toArray();
        level = Arrays.stream(witnesses)
                .mapToDouble(i -> window.level(i, from, sample.frames()))
                .toArray();
        baseline = Arrays.stream(witnesses).mapToDouble(i -> window.baseline[i]).toArray();
        normaliser = Arrays.stream(witnesses)
                .mapToDouble(i -> window.end < Symptoms.BATCH ? 1 : window.normalisers[i])
                .toArray();
        plain = level.length > 0 && Math.abs(level[0]) * normaliser[0] >= PLAIN;
        this.retrial = (plain || cause.rate() != 0) && cause.kind() != Cause.Kind.UNEXPLAINED ? retrial : null;
        first = window.moment(reach(sample.middle(), -1, window.start() == 0));
        last = window.moment(reach(sample.middle(), 1, false));
        cause = retrial.cause();
        this.retrial = cause.isLeftOut() && last.frame() == window.end - 1 ? null : this.retrial;
        // A drift began before it showed.
        while (first.frame() > window.start()
                && Math.abs(cause.at(first.frame() - 1).size())
                        < Math.min(SAME_ANGLE, Math.abs(cause.at(first.frame()).size()))) {
            first = window.moment(first.frame() - 1);
        }
        this.shown = frames();
        // An impedance does not change from one frame to the next as a breaker does.
        if (plain && cause.kind().isSwitching() && first.frame() > window.start()) {
            rivals = rivals.stream()
                    .filter(rival -> rival.kind() != Cause.Kind.IMPEDANCE)
                    .toList();
        }
    }

    /** A meter that is named by its own reading, which in a frame is so many sigmas off. */
    Track(Cause cause, long frame, double sigmas, Window window) {
        this.window = window;
        this.cause = cause;
        rivals = List.of();
        score = Double.POSITIVE_INFINITY;
        gainEachFrame = sigmas * sigmas / 2;
        witnesses = new int[0];
        level = new double[0];
        baseline = level;
        normaliser = level;
        plain = false;
        first = window.moment(frame);
        last = first;
    }

    /** Makes it a meter that has read one value since some frame. */
    void freeze(int meter, long frame, List<Cause> others) {
        cause = new Cause(Cause.Kind.METER_STUCK, meter, window.reading(frame, meter));
        rivals = others;
        retrial = null;
        safe = true;
        first = window.unchangedSince(frame, meter);
        last = window.moment(frame);
        shown = frames();
        extend(false);
    }

    private boolean isFrozen() {
        return cause.kind() == Cause.Kind.METER_STUCK
                && last.frame() >= window.start()
                && window.reading(last.frame(), cause.subject()) == cause.size();
    }

    /** Follows it through the frames that have come since. In the last of a batch, doubt counts for it. */
    void extend(boolean toEnd) {
        if (last.frame() < window.start() - 1) {
            retrial = null;
            return;
        }
        long before = last.frame();
        long reached = before;
        if (isFrozen()) {
            for (long t = before + 1;
                    t < window.end && !(Math.abs(window.reading(t, cause.subject()) - cause.size()) > 0);
                    t++) {
                reached = Double.isNaN(window.reading(t, cause.subject())) ? reached : t;
            }
        } else {
            reached = reach(before, 1, toEnd);
            cause = retrial != null && cause.kind() == Cause.Kind.DEVICE_ANGLE ? retrial.cause() : cause;
        }
        for (long t = before + 1; t <= reached; t++) {
            score += Math.max(0, evidence(t));
        }
        shown += reached - before;
        last = reached > before ? window.moment(reached) : last;
    }

    /** The farthest frame in one direction up to which the evidence for it adds up. */
    private long reach(long from, int direction, boolean doubtCounts) {
        Retrial test = retrial;
        long reached = reachByWitnesses(from, direction, doubtCounts);
        if (test == null) {
            return reached;
        }
        // A robust estimate may move its misfit to other meters from one frame to the next.
        for (long next = nextHolding(test, reached, direction);
                next != reached;
                next = nextHolding(test, reached, direction)) {
            reached = reachByWitnesses(next, direction, false);
        }
        if (reached == from || looksAsBefore(reached) || test.holdsIn(reached)) {
            return reached;
        }
        long good = from;
        while (Math.abs(reached - good) > 1) {
            long middle = (good + reached) / 2;
            if (test.holdsIn(middle)) {
                good = middle;
            } else {
                reached = middle;
            }
        }
        return good;
    }

    /** The next frame if the cause holds there, or else the given one. A spike may spoil a size in one frame, which is then passed over. */
    private long nextHolding(Retrial test, long frame, int direction) {
        return LongStream.of(frame + direction, frame + 2L * direction)
                .limit(cause.kind().isSized() ? 2 : 1)
                .filter(next -> next >= window.start() && next < window.end && test.holdsIn(next))
                .findFirst()
                .orElse(frame);
    }

    private long reachByWitnesses(long from, int direction, boolean doubtCounts) {
        long best = from;
        double lead = 0;
        long t = from + direction;
        for (;
                t >= window.start()
                        && t < window.end
                        && lead
                                > (plain && retrial != null && !cause.kind().isOfMeter()
                                        ? 1 - MOST_EVIDENCE
                                        : -PATIENCE);
                t += direction) {
            lead += evidence(t);
            if (lead > 0) {
                best = t;
                lead = 0;
            }
        }
        return doubtCounts && !plain && lead > -MOST_EVIDENCE && witnesses.length > 0 ? t - direction : best;
    }

    private double excess(long frame, int witness) {
        return (window.residuals(frame)[witnesses[witness]] - baseline[witness]) / window.noise;
    }

    private boolean looksAsBefore(long frame) {
        return IntStream.range(0, witnesses.length)
                .allMatch(k -> Math.abs(excess(frame, k) - level[k]) < 3 + 0.1 * Math.abs(level[k]));
    }

    /** A plain residual counts whatever its sign, which turns with the phasors. */
    private double evidence(long frame) {
        double sum = 0;
        int present = 0;
        for (int k = 0; k < witnesses.length; k++) {
            double residual = excess(frame, k) * normaliser[k];
            double usual = level[k] * normaliser[k];
            if (!Double.isNaN(residual)) {
                double ratio = Math.abs(usual) >= PLAIN
                        ? 3 * (Math.abs(residual) - PLAIN / 2)
                        : usual * (residual - usual / 2);
                // A faint cause cannot account for a large residual.
                boolean outgrown = !plain && !cause.isLeftOut() && Math.abs(residual) > 2 * Math.abs(usual) + PLAIN;
                sum += outgrown ? -MOST_EVIDENCE : Math.max(-MOST_EVIDENCE, Math.min(MOST_EVIDENCE, ratio));
                present++;
            }
        }
        return present == 0 ? 0 : sum / present;
    }

    boolean includes(long frame) {
        return frame >= first.frame() && frame <= last.frame();
    }

    boolean overlaps(Track other) {
        return first.frame() <= other.last.frame() && other.first.frame() <= last.frame();
    }

    long frames() {
        return last.frame() - first.frame() + 1;
    }

    private List<Cause> suspects() {
        return Stream.concat(Stream.of(cause), rivals.stream()).toList();
    }

    /** Takes in a later track if that is the same cause going on, and says whether it was. Only what explains both stays suspect. */
    boolean absorb(Track later) {
        // A correction in the frames between the two must do little harm.
        boolean faint = (!plain && !later.plain)
                || (cause.isLeftOut() && later.cause.isLeftOut())
                || cause.kind() == Cause.Kind.UNEXPLAINED
                || cause.kind() == Cause.Kind.IMPEDANCE
                || cause.rate() != 0
                || later.cause.rate() != 0;
        long gap = Math.max(later.first.frame() - last.frame(), first.frame() - later.last.frame());
        List<Cause> common = suspects().stream()
                .filter(own -> later.suspects().stream()
                        .anyMatch(other -> isSame(own, other, gap, own.rate() == 0 ? centre() : later.centre())))
                .toList();
        // Two meters that share only a rival are two findings, not proof of that rival.
        boolean shared = common.stream().anyMatch(each -> each.blamesSameAs(cause) || each.blamesSameAs(later.cause));
        if (!shared || gap > (faint ? window.capacity : 1)) {
            return false;
        }
        if (cause.kind() == Cause.Kind.UNEXPLAINED || later.cause.kind() == Cause.Kind.UNEXPLAINED) {
            // Its rivals are guesses, which two looks need not share.
            safe = false;
        } else if (later.cause.rate() != 0 && (cause.rate() == 0 || later.shown > shown)) {
            cause = later.cause;
            retrial = later.retrial;
        } else {
            cause = common.get(0);
            rivals = common.subList(1, common.size());
        }
        first = later.first.frame() < first.frame() ? later.first : first;
        last = later.last.frame() > last.frame() ? later.last : last;
        shown = Math.min(frames(), shown + later.shown);
        score = Math.max(score, later.score);
        return true;
    }

    private double centre() {
        return (first.frame() + last.frame()) / 2.0;
    }

    /** A drifting angle is compared at a time. */
    private static boolean isSame(Cause a, Cause b, long gap, double time) {
        return a.blamesSameAs(b)
                && switch (a.kind()) {
                    case BRANCH_OPEN, BRANCH_CLOSED, BUS_SPLIT, UNEXPLAINED -> true;
                    case TAP, SHIFT, IMPEDANCE ->
                        Math.abs(a.size() - b.size()) < 4 * Math.hypot(a.deviation(), b.deviation());
                    case DEVICE_ANGLE ->
                        gap < 0
                                || Math.abs(Quantities.wrap(a.atTime(time).size()
                                                - b.atTime(time).size()))
                                        < SAME_ANGLE;
                    case METER_OFFSET -> b.kind() == a.kind();
                    case METER_SCALE -> b.kind() == a.kind() && a.size() * b.size() > 0;
                    case METER_STUCK -> b.kind() == a.kind() && (gap <= 0 || a.size() == b.size());
                };
    }

    double misfit() {
        return gainEachFrame * shown;
    }

    Episode episode(boolean mayBeApplied) {
        return new Episode(
                cause,
                rivals,
                first.frame(),
                last.frame(),
                first.label(),
                last.label(),
                misfit(),
                safe && rivals.isEmpty() && mayBeApplied);
    }
}
