package dev.tieline.live.internal.aligning;

import dev.tieline.io.Measurements;
import dev.tieline.kernel.internal.arrays.Doubles;
import dev.tieline.live.internal.c37.Times;
import dev.tieline.live.internal.channels.ChannelTable;
import dev.tieline.live.internal.channels.Wiring;
import java.util.BitSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.Consumer;

/** Makes a frame's readings of its parts. It fills in each control's last value, so that frames can be estimated in any order. One owner. */
final class Assembly {
    private final Measurements measurements;
    private final Consumer<String> warnings;

    /** No readings, and the controls as they stand. */
    private final double[] blank;

    private final BitSet warned = new BitSet();

    Assembly(ChannelTable table, Consumer<String> warnings) {
        measurements = table.measurements;
        this.warnings = warnings;
        blank = table.blankFrame();
    }

    /** Of two streams that bring one reading, the first counts, unless it is missing there. */
    Gathered of(Collection<Part> parts) {
        double[] frame = Doubles.filled(blank.length, Double.NaN);
        Part fastest = Collections.min(
                parts, Comparator.comparingDouble(part -> part.rate().period()));
        double frequency = Double.NaN;
        long arrival = Long.MIN_VALUE;
        for (Part part : parts) {
            Wiring.Readings readings = part.readings();
            for (int k = 0; k < readings.places().length; k++) {
                int place = readings.places()[k];
                frame[place] = Double.isNaN(frame[place]) ? readings.values()[k] : frame[place];
            }
            frequency = Double.isNaN(frequency) ? readings.frequency() : frequency;
            arrival = Math.max(arrival, part.arrival());
        }
        int meters = measurements.meters().size();
        for (int place = meters; place < frame.length; place++) {
            Optional<String> fault =
                    measurements.controls().get(place - meters).fault(frame[place], measurements.network());
            if (fault.isPresent() && !warned.get(place)) {
                warned.set(place);
                warnings.accept("at " + Times.label(fastest.time()) + ", " + fault.get()
                        + ", so its last value holds. Check its channel and its unit.");
            }
            blank[place] = fault.isPresent() || Double.isNaN(frame[place]) ? blank[place] : frame[place];
            frame[place] = blank[place];
        }
        return new Gathered(fastest.time(), fastest.rate(), fastest.nominal(), frequency, arrival, frame);
    }
}
