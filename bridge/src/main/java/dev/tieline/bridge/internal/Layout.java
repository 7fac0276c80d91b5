package dev.tieline.bridge.internal;

import dev.tieline.io.Frame;
import dev.tieline.io.Frames;
import dev.tieline.io.Measurements;
import dev.tieline.kernel.internal.arrays.Ints;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Between a frame as the library has it, and a row of values in the order and the units of the measurement file. Immutable. */
public final class Layout {
    final Measurements measurements;
    private final int[] placeOfRow;
    private final int[] rowOfPlace;

    public Layout(Measurements measurements) {
        this.measurements = measurements;
        placeOfRow = measurements.placeOfEachRow();
        rowOfPlace = Ints.inverse(placeOfRow);
    }

    /** Those of the file's rows. */
    public String ids() {
        return Texts.join(Arrays.stream(placeOfRow).mapToObj(this::id));
    }

    String id(int place) {
        int meters = measurements.meters().size();
        return place < meters
                ? measurements.meters().get(place).id()
                : measurements.controls().get(place - meters).id();
    }

    /** The file's own values. */
    public double[] values() {
        return row(measurements.values());
    }

    /** Whether the file gives any reading. */
    public boolean hasValues() {
        return Arrays.stream(measurements.values(), 0, measurements.meters().size())
                .anyMatch(Double::isFinite);
    }

    int rowOf(int place) {
        return rowOfPlace[place];
    }

    double[] frame(double[] row) {
        double[] frame = new double[row.length];
        for (int place = 0; place < frame.length; place++) {
            frame[place] = row[rowOfPlace[place]] * measurements.unitFactor(place);
        }
        return frame;
    }

    double[] row(double[] frame) {
        double[] row = new double[frame.length];
        for (int place = 0; place < frame.length; place++) {
            row[rowOfPlace[place]] = frame[place] / measurements.unitFactor(place);
        }
        return row;
    }

    /** Fills rows from a file, as far as it goes, and returns their labels. */
    public String read(Frames file, Rows into) {
        List<String> labels = new ArrayList<>();
        while (labels.size() < into.count() && file.hasNext()) {
            Frame frame = file.next();
            into.put(labels.size(), row(frame.readings()));
            labels.add(frame.label());
            file.recycle(frame);
        }
        return Texts.join(labels.stream());
    }
}
