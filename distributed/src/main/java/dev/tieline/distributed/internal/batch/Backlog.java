package dev.tieline.distributed.internal.batch;

import dev.tieline.distributed.internal.wire.Wire;
import dev.tieline.io.Frame;
import dev.tieline.io.Frames;
import dev.tieline.io.internal.frames.Timestamps;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.Checks;
import dev.tieline.kernel.internal.arrays.Doubles;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;

/** An area's frames, and which are done. It knows all labels from the start, and reads each frame only when it is due. One owner. */
final class Backlog implements AutoCloseable {
    static final int LONGEST_LABEL = 1000;

    /** A plain number is a time if it is one of Unix's, from 1973 on. */
    private static final long EARLIEST_COUNT = 100_000_000_000_000_000L;

    private final int meters;

    /** With those that only other areas had. */
    final Labels known = new Labels();

    /** The controls' last values in the frames that have been read, and in the last that was asked for. */
    private final double[] readControls;

    private double[] lastControls;
    private final List<Wire.Label> labels = new ArrayList<>();
    private final Set<Wire.Label> ahead = new HashSet<>();

    /** With the frames that only other areas had. */
    private final Set<Wire.Label> done = new HashSet<>();

    private final Map<Wire.Label, Frame> held = new HashMap<>();
    private final Iterator<Frame> source;
    private int read;
    private int firstAhead;

    /** It goes through the frames twice, and closes the files that that opens. The finished ones are those of an earlier run, in its order. */
    Backlog(Iterable<Frame> frames, int meters, int controls, List<String> finished) {
        this.meters = meters;
        readControls = Doubles.filled(controls, Double.NaN);
        lastControls = readControls.clone();
        Map<String, Integer> seen = new HashMap<>();
        Iterator<Frame> survey = frames.iterator();
        try {
            survey.forEachRemaining(frame -> {
                Checks.length("a frame", frame.readings().length, meters + controls);
                if (frame.label().length() > LONGEST_LABEL) {
                    throw new IllegalArgumentException(
                            "the label " + Source.quote(frame.label()) + " has over " + LONGEST_LABEL + " characters");
                }
                labels.add(label(frame.label(), seen));
            });
        } finally {
            release(survey);
        }
        ahead.addAll(labels);
        long[] instants = instants();
        for (int k = 0; k < labels.size(); k++) {
            known.add(labels.get(k), instants.length > 0 ? OptionalLong.of(instants[k]) : OptionalLong.empty());
        }
        seen.clear();
        finished.forEach(text -> finish(label(text, seen)));
        source = frames.iterator();
    }

    private static Wire.Label label(String text, Map<String, Integer> seen) {
        return Wire.Label.newBuilder()
                .setText(text)
                .setRepeat(seen.merge(text, 1, Integer::sum) - 1)
                .build();
    }

    /** None, unless all labels are times. A later date may show that the day comes first, so they are read twice. */
    private long[] instants() {
        Timestamps times = new Timestamps();
        try {
            labels.forEach(label -> times.nanos(label.getText()));
            long[] instants = labels.stream()
                    .mapToLong(label -> times.nanos(label.getText()))
                    .toArray();
            return times.areClockTimes() || (times.areTimes() && instants[0] > EARLIEST_COUNT) ? instants : new long[0];
        } catch (IllegalArgumentException noTimes) {
            return new long[0];
        }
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

    /** A frame that is not done; without readings if this area lacks it. A control that is missing has its last value. */
    Frame frame(Wire.Label label) {
        if (!ahead.contains(label)) {
            double[] none = Doubles.filled(meters + lastControls.length, Double.NaN);
            System.arraycopy(lastControls, 0, none, meters, lastControls.length);
            return new Frame(label.getText(), none);
        }
        while (!held.containsKey(label)) {
            Frame frame = source.hasNext() ? source.next() : null;
            if (frame == null || !frame.label().equals(labels.get(read).getText())) {
                throw new IllegalArgumentException(
                        "the frames have changed since their labels were read: leave their file alone during a run");
            }
            Frame whole = withControls(frame);
            if (ahead.contains(labels.get(read))) {
                held.put(labels.get(read), whole);
            }
            read++;
        }
        Frame frame = held.get(label);
        lastControls = Arrays.copyOfRange(frame.readings(), meters, frame.readings().length);
        return frame;
    }

    private Frame withControls(Frame frame) {
        if (readControls.length == 0) {
            return frame;
        }
        double[] values = frame.readings().clone();
        for (int k = 0; k < readControls.length; k++) {
            readControls[k] = Double.isNaN(values[meters + k]) ? readControls[k] : values[meters + k];
            values[meters + k] = readControls[k];
        }
        return new Frame(frame.label(), values);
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
