package dev.tieline.distributed.internal.batch;

import dev.tieline.estimator.internal.admm.ReliableTransport;
import dev.tieline.grid.GridEstimate;
import dev.tieline.grid.Network;
import dev.tieline.grid.StateEstimator;
import dev.tieline.grid.internal.boundary.Boundary;
import dev.tieline.io.Frame;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Estimates one stream's frames with the same stream of each other member, and prepares anew wherever the network of any of them changes. One owner. */
final class StreamEstimator {
    /** Makes an estimator over a boundary. */
    interface Preparer {
        StateEstimator prepare(Network network, Boundary boundary);
    }

    private final Meeting meeting;
    private final ReliableTransport transport;
    private final int meters;
    private final Preparer preparer;
    private Meeting.View view;
    private @Nullable StateEstimator estimator;
    private double[] lastAngles = {};

    StreamEstimator(Meeting meeting, ReliableTransport transport, int meters, Preparer preparer) {
        this.meeting = meeting;
        this.transport = transport;
        this.meters = meters;
        this.preparer = preparer;
        view = meeting.first;
    }

    /** Takes each bus's last angle in degrees, at which it stays if it must stand in for the reference. */
    List<GridEstimate> estimate(List<Frame> frames, double[] angles) {
        lastAngles = angles;
        List<Meeting.View> views = meeting.views(
                frames.stream()
                        .map(frame -> Arrays.copyOfRange(frame.readings(), meters, frame.readings().length))
                        .toList(),
                transport);
        double[] changes = new double[frames.size()];
        if (meeting.switches) {
            Arrays.setAll(changes, k -> views.get(k).isAs(k == 0 ? view : views.get(k - 1)) ? 0 : 1);
            System.arraycopy(transport.sum(changes.clone()), 0, changes, 0, changes.length);
        }
        List<GridEstimate> estimates = new ArrayList<>();
        for (int from = 0, to; from < frames.size(); from = to) {
            to = from + 1;
            while (to < frames.size() && changes[to] == 0) {
                to++;
            }
            if (estimator == null || changes[from] > 0) {
                view = views.get(from);
                estimator = preparer.prepare(
                        view.network(),
                        new Boundary(view.network(), meeting.seams(view), transport, bus -> lastAngles[bus]));
            }
            estimator.estimate(
                    frames.subList(from, to).stream()
                            .map(frame -> Arrays.copyOf(frame.readings(), meters))
                            .iterator(),
                    estimates::add);
        }
        return estimates;
    }
}
