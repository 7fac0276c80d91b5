package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.folder.AreaFolder;
import dev.tieline.distributed.internal.mesh.Endpoints;
import dev.tieline.distributed.internal.mesh.Handshake;
import dev.tieline.distributed.internal.mesh.Peers;
import dev.tieline.distributed.internal.mesh.RollCall;
import dev.tieline.distributed.internal.mesh.Session;
import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.estimator.Settings;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.internal.diagnostics.PlausibilityChecks;
import dev.tieline.io.Frame;
import dev.tieline.kernel.internal.arrays.Ints;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** Takes an area through all its frames: session after session, and alone where it must. One owner. */
public final class AreaRun {
    /** After so many sessions in a row that finished no frame, it does a batch alone. */
    private static final int MOST_FAILURES = 5;

    private final AreaFolder folder;

    private final Consumer<String> warnings;
    private final BiConsumer<? super Frame, ? super GridEstimate> sink;
    private final Handshake handshake;
    private final Peers peers;
    private final Set<String> areas;
    private final BatchEstimator estimator;

    /** The frames that some member had no readings for. */
    private long lacking;

    private int failures;
    private boolean begun;
    private boolean reviewed;

    public AreaRun(
            AreaFolder folder,
            Settings settings,
            int[] zeroInjection,
            Duration timeout,
            Consumer<String> warnings,
            BiConsumer<? super Frame, ? super GridEstimate> sink) {
        this.folder = folder;

        this.warnings = warnings;
        this.sink = sink;
        handshake = new Handshake(
                folder.manifest(), folder.grid(), settings, !folder.controls().isEmpty());
        peers = new Peers(folder.manifest(), handshake, timeout);
        estimator = new BatchEstimator(folder, settings, zeroInjection, peers::warn);
        areas = folder.manifest().areas().keySet();
    }

    /** Returns what was sent, and how many frames some area lacked. */
    public Map<String, Long> estimate(Iterable<Frame> frames, List<String> finished) {
        try (Backlog backlog = new Backlog(
                        frames, folder.meters().size(), folder.controls().size(), finished);
                Endpoints endpoints = new Endpoints(folder, peers)) {
            RollCall rollCall = new RollCall(peers, folder.path(), this::warn);
            Collection<String> expected = areas;
            long since = System.nanoTime();
            for (boolean ended = false; !ended; ) {
                Session session = rollCall.hold(expected, since, !begun);
                if (!session.members.containsAll(expected)) {
                    endpoints.warnOfRefusals();
                    warn();
                }
                report(expected, session.members, backlog);
                expected = session.members;
                try {
                    ended = attend(session, backlog);
                    since = System.nanoTime();
                } catch (Session.Broken e) {
                    since = e.since;
                    failures++;
                }
                if (failures >= MOST_FAILURES) {
                    warnings.accept("the areas have failed " + failures
                            + " times at the same frames, which are therefore estimated alone.");
                    ended = backlog.remaining() == 0;
                    alone(backlog.next(Agenda.FEW_FRAMES), backlog);
                    failures = 0;
                    since = System.nanoTime();
                }
            }
            peers.leave();
        } finally {
            warn();
        }
        Map<String, Long> counts = peers.traffic();
        counts.put("frames_lacking", lacking);
        return counts;
    }

    private void warn() {
        peers.takeWarnings().forEach(warnings);
    }

    private void report(Collection<String> before, List<String> now, Backlog backlog) {
        String from = backlog.next(1).stream()
                .map(label -> " from frame " + label.getText() + " on")
                .findAny()
                .orElse("");
        for (String area : areas) {
            if (before.contains(area) && !now.contains(area)) {
                warnings.accept("area " + area + " at " + folder.manifest().address(area)
                        + " is unreachable: estimating without it" + from + ".");
            } else if (now.contains(area) && !before.contains(area)) {
                warnings.accept("area " + area + " has joined" + from + ".");
            }
        }
    }

    /** Estimates batch after batch, and says whether all frames of all members are done. */
    private boolean attend(Session session, Backlog backlog) {
        Agenda agenda = new Agenda(
                session,
                backlog,
                Boundaries.affordableStreams(
                        folder.grid(), folder.meters().size(), session.members, estimator.wantedStreams()),
                peers::warn);
        Map<Integer, List<Wire.Hello>> said = new TreeMap<>();
        for (int member : Ints.where(session.members.size(), each -> each != session.own)) {
            said.put(member, List.of(handshake.hello(session.members.get(member)), session.hello(member)));
        }
        boolean wasBehind = false;
        try (BatchEstimator.Joint joint = estimator.join(session, new Meeting(folder, session.members, said))) {
            while (true) {
                warn();
                Agenda.Batch batch = agenda.next();
                if (batch.step() == Agenda.Step.END || batch.step() == Agenda.Step.ROLL_CALL) {
                    return batch.step() == Agenda.Step.END;
                }
                if (batch.step() == Agenda.Step.CATCH_UP
                        && !wasBehind
                        && !batch.labels().isEmpty()) {
                    wasBehind = true;
                    warnings.accept("others have done the frames from "
                            + batch.labels().get(0).getText() + " on without this area, which catches up alone.");
                }
                if (batch.step() == Agenda.Step.CATCH_UP || session.members.size() == 1) {
                    alone(batch.labels(), backlog);
                    continue;
                }

                List<Frame> frames = batch.labels().stream().map(backlog::frame).toList();
                List<GridEstimate> found = session.guarding(() -> joint.estimate(frames, batch.streams()));
                lacking += batch.lacking();
                deliver(batch.labels(), found, backlog);
            }
        }
    }

    private void alone(List<Wire.Label> labels, Backlog backlog) {
        if (!labels.isEmpty()) {
            deliver(labels, estimator.alone(labels.stream().map(backlog::frame).toList()), backlog);
        }
    }

    private void deliver(List<Wire.Label> labels, List<GridEstimate> estimates, Backlog backlog) {
        for (int k = 0; k < labels.size(); k++) {
            Frame frame = backlog.frame(labels.get(k));
            double[] readings = Arrays.copyOf(
                    frame.readings(), reviewed ? 0 : folder.meters().size());
            if (Arrays.stream(readings).anyMatch(Double::isFinite)) {
                reviewed = true;
                PlausibilityChecks.find(estimates.get(k).network(), folder.meters(), readings)
                        .forEach(warnings);
            }

            backlog.finish(labels.get(k));
            sink.accept(frame, estimates.get(k));
        }
        begun = true;
        failures = 0;
    }
}
