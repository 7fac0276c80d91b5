package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.internal.text.Source;
import dev.tieline.kernel.internal.arrays.IntList;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Notices from a file's first frames that its readings come at their own times, so that each frame has only some of them. One owner. */
public final class Synchrony {
    private static final int MOST_FRAMES = 1000;

    /** A frame is thin with under this share of the meters that the file has. */
    private static final double THIN = 0.7;

    private final Source source;
    private final int meters;
    private final BitSet seen = new BitSet();
    private final IntList counts = new IntList();
    private final List<String> labels = new ArrayList<>();
    private boolean judged;
    private boolean lacking;

    public Synchrony(Source source, int meters) {
        this.source = source;
        this.meters = meters;
    }

    /** Takes the next frame, or null at the end; and warns once it can tell. */
    public void see(@Nullable Frame frame) {
        if (frame != null && !judged) {
            int count = 0;
            for (int i = 0; i < meters; i++) {
                if (Quality.isGiven(frame.readings()[i])) {
                    seen.set(i);
                    count++;
                }
            }
            counts.add(count);
            labels.add(frame.label());
        }
        if (!judged && (frame == null || counts.size() == MOST_FRAMES)) {
            judged = true;
            int[] thin = Ints.where(counts.size(), k -> counts.get(k) > 0 && counts.get(k) < THIN * seen.cardinality());
            // Of two meters, either may simply have dropped out.
            lacking = seen.cardinality() > 2 && thin.length > 1 && 2 * thin.length > counts.size();
            if (lacking) {
                source.warnAlways(
                        0,
                        "the readings come at their own times: " + Source.quote(labels.get(thin[0])) + " has "
                                + counts.get(thin[0]) + " of the " + seen.cardinality() + " meters, and "
                                + Source.quote(labels.get(thin[1])) + " has " + counts.get(thin[1]),
                        "Give --every SECONDS, so that each meter keeps its last value");
            }
        }
    }

    public boolean isLacking() {
        return lacking;
    }
}
