package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.io.Frame;
import dev.tieline.io.Frames;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** An area's frames, and which are done. It knows all labels from the start, and reads each frame only when it is due. One owner. */
final class Backlog implements AutoCloseable {
    static final int LONGEST_LABEL = 1000;

    private final int meters;
    private final List<Wire.Label> labels = new ArrayList<>();
    private final Set<Wire.Label> ahead = new HashSet<>();

    /** With the frames that only other areas had. */
    private final Set<Wire.Label> done = new HashSet<>();

    private final Map<Wire.Label, Frame> held = new HashMap<>();
    private final Iterator<Frame> source;
    private int read;
    private int firstAhead;

    /** It goes through the frames twice, and closes the files that that opens. */
    Backlog(Iterable<Frame> frames, int meters) {
        this.meters = meters;
        Map<String, Integer> seen = new HashMap<>();
        Iterator<Frame> survey = frames.iterator();
        try {
            survey.forEachRemaining(frame -> {
                Checks.length("a frame", frame.readings().length, meters);
                if (frame.label().length() > LONGEST_LABEL) {
                    throw new IllegalArgumentException(
                            "the label " + Source.quote(frame.label()) + " has over " + LONGEST_LABEL + " characters");
                }
                labels.add(Wire.Label.newBuilder()
                        .setText(frame.label())
                        .setRepeat(seen.merge(frame.label(), 1, Integer::sum) - 1)
                        .build());
            });
        } finally {
            release(survey);
        }
        ahead.addAll(labels);
        source = frames.iterator();
    }

    int remaining() {
        return ahead.size();
    }

    /** The labels of the next frames. */
    List<Wire.Label> next(int most) {
        while (firstAhead < labels.size() && !ahead.contains(labels.get(firstAhead))) {
            firstAhead++;
        }
        return labels.subList(firstAhead, labels.size()).stream()
                .filter(ahead::contains)
                .limit(most)
                .toList();
    }

    Wire.Stance stance(Wire.Label label) {
        return ahead.contains(label)
                ? Wire.Stance.STANCE_AHEAD
                : done.contains(label) ? Wire.Stance.STANCE_DONE : Wire.Stance.STANCE_LACKS;
    }

    /** A frame that is not done; without readings if this area lacks it. */
    Frame frame(Wire.Label label) {
        if (!ahead.contains(label)) {
            return new Frame(label.getText(), Doubles.filled(meters, Double.NaN));
        }
        while (!held.containsKey(label)) {
            Frame frame = source.hasNext() ? source.next() : null;
            if (frame == null || !frame.label().equals(labels.get(read).getText())) {
                throw new IllegalArgumentException(
                        "the frames have changed since their labels were read: leave their file alone during a run");
            }
            held.put(labels.get(read++), frame);
        }
        return held.get(label);
    }

    void finish(Wire.Label label) {
        ahead.remove(label);
        held.remove(label);
        done.add(label);
    }

    private static void release(Iterator<Frame> frames) {
        if (frames instanceof Frames file) {
            file.close();
        }
    }

    @Override
    public void close() {
        release(source);
    }
}
