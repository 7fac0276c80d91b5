package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.mesh.Violation;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.io.internal.text.Source;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Agrees on a session's next batch. Every member hears the same offers, and so comes to the same batch. One owner. */
final class Agenda {
    /** Linear least squares takes the frames of a stream together, so it needs no more than these, which is all that version 1 has. */
    static final int FEW_STREAMS = 16;

    /** Any other frame has rounds of its own, so it takes a stream of its own to share them. */
    static final int MOST_STREAMS = 512;

    static final int FRAMES_A_STREAM = 8;

    /** A batch waits for its slowest frame, which may take three times the usual rounds. With several frames in each stream, that matters less. */
    private static final int MOST_FRAMES = 4 * MOST_STREAMS;

    /** What an area does at a time when it is alone. */
    static final int FEW_FRAMES = FEW_STREAMS * FRAMES_A_STREAM;

    static final Comparator<Wire.Label> NATURAL = Comparator.comparingInt(
                    (Wire.Label label) -> label.getText().length())
            .thenComparing(Wire.Label::getText);

    private final Session session;
    private final Backlog backlog;
    private final int streams;
    private final Consumer<String> warnings;
    private final boolean isFirstVersion;

    /** The length of an offer. */
    private final int window;

    /** By member, the most frames that it can have left, if it has done what was agreed. */
    private final long[] bound;

    /** A session does one batch before it heeds a newcomer, so one that cannot be admitted does not stop the others. */
    private boolean begun;

    /** What to do next. */
    enum Step {
        /** Estimate the frames together. */
        TOGETHER,
        /** Some member is behind the others. Each estimates alone its frames that others have done. */
        CATCH_UP,
        ROLL_CALL,
        END
    }

    /** The labels are this area's own; of so many, some member has no readings. */
    record Batch(Step step, List<Wire.Label> labels, int streams, long lacking) {}

    /** {@code streams} is how many this area can run. */
    Agenda(Session session, Backlog backlog, int streams, Consumer<String> warnings) {
        this.warnings = warnings;
        isFirstVersion = session.protocol() == 1;
        window = isFirstVersion ? FEW_FRAMES : MOST_FRAMES;
        this.session = session;
        this.backlog = backlog;
        this.streams = isFirstVersion ? Math.min(FEW_STREAMS, streams) : streams;
        bound = new long[session.members.size()];
        Arrays.fill(bound, Long.MAX_VALUE);
    }

    Batch next() {

        Wire.Offer.Builder own = Wire.Offer.newBuilder()
                .addAllLabels(backlog.next(window))
                .setRemaining(backlog.remaining())
                .setStreams(streams)
                .setNewcomer(begun && session.hasNewcomer());
        if (!isFirstVersion) {
            own.getLabelsList().forEach(label -> backlog.known.instant(label).ifPresent(own::addInstants));
        }
        boolean isFirst = !begun;
        begun = true;
        List<Wire.Offer> offers =
                session.broadcast(Wire.Round.newBuilder().setOffer(own).build(), this::check);
        int common = offers.stream().mapToInt(Wire.Offer::getStreams).min().orElseThrow();

        if (offers.stream().anyMatch(Wire.Offer::getNewcomer)) {
            return new Batch(Step.ROLL_CALL, List.of(), common, 0);
        }
        Offers matched = new Offers(offers, !isFirstVersion, session.own, backlog);
        List<List<Wire.Label>> windows = matched.windows;
        List<Wire.Label> all = matched.all;
        if (all.isEmpty()) {
            return new Batch(Step.END, all, common, 0);
        }
        int most = session.members.size() == 1 ? FEW_FRAMES : Math.min(window, common * FRAMES_A_STREAM);
        long lacking = 0;
        List<Wire.Label> chosen = all.subList(0, Math.min(most, all.size()));
        if (!windows.stream().allMatch(all::equals)) {
            List<Map<Wire.Label, Wire.Stance>> stances = stances(matched);
            Predicate<Wire.Label> past =
                    label -> stances.stream().anyMatch(of -> of.get(label) == Wire.Stance.STANCE_DONE);
            if (all.stream().anyMatch(past)) {
                List<List<Wire.Label>> overdue =
                        windows.stream().map(each -> upToLast(each, past)).toList();
                Arrays.setAll(
                        bound, member -> bound[member] - overdue.get(member).size());
                return new Batch(Step.CATCH_UP, matched.take(overdue.get(session.own), backlog), common, 0);
            }
            if (isFirst) {
                warnOfStrangers(offers, windows, stances);
            }
            chosen = merge(windows, stances, most, matched.order);
            lacking = chosen.stream()
                    .filter(label -> stances.stream().anyMatch(of -> of.get(label) == Wire.Stance.STANCE_LACKS))
                    .count();
        }
        Set<Wire.Label> taken = Set.copyOf(chosen);
        Arrays.setAll(
                bound,
                member -> bound[member]
                        - windows.get(member).stream().filter(taken::contains).count());
        return new Batch(Step.TOGETHER, matched.take(chosen, backlog), common, lacking);
    }

    /** Of members that have none of this area's next frames, while it has none of theirs. */
    private void warnOfStrangers(
            List<Wire.Offer> offers, List<List<Wire.Label>> windows, List<Map<Wire.Label, Wire.Stance>> stances) {
        BiPredicate<Integer, Integer> lacksAll =
                (member, other) -> !windows.get(other).isEmpty()
                        && windows.get(other).stream()
                                .allMatch(label -> stances.get(member).get(label) == Wire.Stance.STANCE_LACKS);
        for (int member = 0; member < windows.size(); member++) {
            if (lacksAll.test(member, session.own) && lacksAll.test(session.own, member)) {
                warnings.accept("the frames of area " + session.members.get(member)
                        + " have no label in common with this area's: the first is "
                        + Source.quote(offers.get(session.own).getLabels(0).getText()) + " here and "
                        + Source.quote(offers.get(member).getLabels(0).getText())
                        + " there. Label them with times that agree to 1.5 ms, each with its zone"
                        + (isFirstVersion ? "; release 0.2.0 needs the same text." : "."));
            }
        }
    }

    private Wire.Offer check(int member, Wire.Round message) throws Violation {
        Wire.Offer offer = message.getOffer();
        List<Wire.Label> labels = offer.getLabelsList();
        Violation.unless(
                offer.getStreams() >= 1
                        && offer.getStreams() <= (isFirstVersion ? FEW_STREAMS : MOST_STREAMS)
                        && labels.size() == Math.min(window, offer.getRemaining())
                        && (offer.getInstantsCount() == 0 || offer.getInstantsCount() == labels.size())
                        && Set.copyOf(labels).size() == labels.size()
                        && labels.stream().allMatch(label -> label.getText().length() <= Backlog.LONGEST_LABEL),
                "an offer of the wrong shape");
        Violation.unless(offer.getRemaining() <= bound[member], "an offer that makes no progress");
        bound[member] = offer.getRemaining();
        return offer;
    }

    private List<Map<Wire.Label, Wire.Stance>> stances(Offers matched) {
        List<Wire.Label> all = matched.all;
        List<List<Wire.Label>> windows = matched.windows;
        return session.broadcast(
                Wire.Round.newBuilder()
                        .addAllStances(all.stream()
                                .map(matched::own)
                                .map(backlog::stance)
                                .toList())
                        .build(),
                (member, message) -> {
                    Violation.unless(
                            message.getStancesCount() == all.size()
                                    && !message.getStancesList().contains(Wire.Stance.UNRECOGNIZED),
                            "stances of the wrong shape");
                    Map<Wire.Label, Wire.Stance> stances = new HashMap<>();
                    IntStream.range(0, all.size()).forEach(k -> stances.put(all.get(k), message.getStances(k)));
                    Violation.unless(
                            windows.get(member).stream()
                                    .allMatch(label -> stances.get(label) == Wire.Stance.STANCE_AHEAD),
                            "stances against its own offer");
                    return stances;
                });
    }

    private static List<Wire.Label> upToLast(List<Wire.Label> window, Predicate<Wire.Label> test) {
        return window.subList(
                0,
                1
                        + IntStream.range(0, window.size())
                                .filter(k -> test.test(window.get(k)))
                                .max()
                                .orElse(-1));
    }

    /** Takes in turn a label that is next in every area that has it. Where their orders contradict each other, the first area's holds. */
    static List<Wire.Label> merge(
            List<List<Wire.Label>> windows,
            List<Map<Wire.Label, Wire.Stance>> stances,
            int most,
            Comparator<Wire.Label> order) {
        List<Deque<Wire.Label>> queues =
                windows.stream().<Deque<Wire.Label>>map(ArrayDeque::new).toList();
        List<Wire.Label> merged = new ArrayList<>();
        while (merged.size() < most) {
            Optional<Wire.Label> next = queues.stream()
                    .flatMap(queue -> Stream.ofNullable(queue.peek()))
                    .filter(label -> IntStream.range(0, queues.size())
                            .allMatch(member -> stances.get(member).get(label) != Wire.Stance.STANCE_AHEAD
                                    || label.equals(queues.get(member).peek())))
                    .min(order);
            if (next.isEmpty()) {
                break;
            }
            merged.add(next.get());
            queues.stream().filter(queue -> next.get().equals(queue.peek())).forEach(Deque::remove);
        }
        return merged.isEmpty()
                ? windows.stream()
                        .filter(window -> !window.isEmpty())
                        .limit(1)
                        .flatMap(List::stream)
                        .limit(most)
                        .toList()
                : merged;
    }
}
