package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.mesh.Violation;
import dev.tieline.distributed.internal.wire.Wire;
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
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Agrees on a session's next batch. Every member hears the same offers, and so comes to the same batch. One owner. */
final class Agenda {
    static final int MOST_STREAMS = 16;
    static final int FRAMES_A_STREAM = 8;
    static final int MOST_FRAMES = MOST_STREAMS * FRAMES_A_STREAM;

    /** Of frames that no area has both of, numbers and ISO times come in their natural order. */
    private static final Comparator<Wire.Label> NATURAL = Comparator.comparingInt(
                    (Wire.Label label) -> label.getText().length())
            .thenComparing(Wire.Label::getText);

    private final Session session;
    private final Backlog backlog;
    private final int streams;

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

    record Batch(Step step, List<Wire.Label> labels, int streams) {}

    /** {@code streams} is how many this area can run. */
    Agenda(Session session, Backlog backlog, int streams) {
        this.session = session;
        this.backlog = backlog;
        this.streams = streams;
        bound = new long[session.members.size()];
        Arrays.fill(bound, Long.MAX_VALUE);
    }

    Batch next() {
        Wire.Offer.Builder own = Wire.Offer.newBuilder()
                .addAllLabels(backlog.next(MOST_FRAMES))
                .setRemaining(backlog.remaining())
                .setStreams(streams)
                .setNewcomer(begun && session.hasNewcomer());
        begun = true;
        List<Wire.Offer> offers =
                session.broadcast(Wire.Round.newBuilder().setOffer(own).build(), this::check);
        int common = offers.stream().mapToInt(Wire.Offer::getStreams).min().orElseThrow();
        List<List<Wire.Label>> windows =
                offers.stream().map(Wire.Offer::getLabelsList).toList();
        if (offers.stream().anyMatch(Wire.Offer::getNewcomer)) {
            return new Batch(Step.ROLL_CALL, List.of(), common);
        }
        List<Wire.Label> all = windows.stream().flatMap(List::stream).distinct().toList();
        if (all.isEmpty()) {
            return new Batch(Step.END, all, common);
        }
        int most = session.members.size() == 1 ? MOST_FRAMES : common * FRAMES_A_STREAM;
        List<Wire.Label> chosen = all.subList(0, Math.min(most, all.size()));
        if (!windows.stream().allMatch(all::equals)) {
            List<Map<Wire.Label, Wire.Stance>> stances = stances(all, windows);
            Predicate<Wire.Label> past =
                    label -> stances.stream().anyMatch(of -> of.get(label) == Wire.Stance.STANCE_DONE);
            if (all.stream().anyMatch(past)) {
                List<List<Wire.Label>> overdue =
                        windows.stream().map(window -> upToLast(window, past)).toList();
                Arrays.setAll(
                        bound, member -> bound[member] - overdue.get(member).size());
                return new Batch(Step.CATCH_UP, overdue.get(session.own), common);
            }
            chosen = merge(windows, stances, most);
        }
        Set<Wire.Label> taken = Set.copyOf(chosen);
        Arrays.setAll(
                bound,
                member -> bound[member]
                        - windows.get(member).stream().filter(taken::contains).count());
        return new Batch(Step.TOGETHER, chosen, common);
    }

    private Wire.Offer check(int member, Wire.Round message) throws Violation {
        Wire.Offer offer = message.getOffer();
        List<Wire.Label> labels = offer.getLabelsList();
        Violation.unless(
                offer.getStreams() >= 1
                        && offer.getStreams() <= MOST_STREAMS
                        && labels.size() == Math.min(MOST_FRAMES, offer.getRemaining())
                        && Set.copyOf(labels).size() == labels.size()
                        && labels.stream().allMatch(label -> label.getText().length() <= Backlog.LONGEST_LABEL),
                "an offer of the wrong shape");
        Violation.unless(offer.getRemaining() <= bound[member], "an offer that makes no progress");
        bound[member] = offer.getRemaining();
        return offer;
    }

    private List<Map<Wire.Label, Wire.Stance>> stances(List<Wire.Label> all, List<List<Wire.Label>> windows) {
        return session.broadcast(
                Wire.Round.newBuilder()
                        .addAllStances(all.stream().map(backlog::stance).toList())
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
            List<List<Wire.Label>> windows, List<Map<Wire.Label, Wire.Stance>> stances, int most) {
        List<Deque<Wire.Label>> queues =
                windows.stream().<Deque<Wire.Label>>map(ArrayDeque::new).toList();
        List<Wire.Label> merged = new ArrayList<>();
        while (merged.size() < most) {
            Optional<Wire.Label> next = queues.stream()
                    .flatMap(queue -> Stream.ofNullable(queue.peek()))
                    .filter(label -> IntStream.range(0, queues.size())
                            .allMatch(member -> stances.get(member).get(label) != Wire.Stance.STANCE_AHEAD
                                    || label.equals(queues.get(member).peek())))
                    .min(NATURAL);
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
