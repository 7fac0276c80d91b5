package dev.tieline.io.internal.frames;

import dev.tieline.io.Frame;
import dev.tieline.io.InputException;
import dev.tieline.io.internal.text.Source;
import java.util.BitSet;

/** What a file says, value by value and in its own order. */
interface Events extends AutoCloseable {
    /** Takes one value. */
    interface Sink {
        /** For a place below zero, the value is 1 or 0: whether the device {@code ~place} trusts its readings. */
        void accept(String time, int place, double value);
    }

    /** Gives the next few values; false at the end. */
    boolean next(Sink sink);

    /** Makes the readings of some devices bad. */
    default void distrust(BitSet untrusted, double[] readings) {}

    /** About the values that were given last. */
    InputException error(String cause, String mend);

    @Override
    void close();

    /** Those of whole frames, whose labels are their times. An empty place says nothing. */
    static Events of(FrameReader reader, Source source, int places) {
        double[] array = new double[places];
        return new Events() {
            @Override
            public boolean next(Sink sink) {
                Frame frame = reader.read(() -> array);
                for (int place = 0; frame != null && place < places; place++) {
                    if (Quality.isGiven(frame.readings()[place])) {
                        sink.accept(frame.label(), place, frame.readings()[place]);
                    }
                }
                return frame != null;
            }

            @Override
            public InputException error(String cause, String mend) {
                return source.error(reader.line(), cause, mend);
            }

            @Override
            public void close() {
                reader.close();
            }
        };
    }
}
