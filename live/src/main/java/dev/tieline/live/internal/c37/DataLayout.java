package dev.tieline.live.internal.c37;

import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.List;

/** Turns the body of a data message into the values of its {@link Station}s, one after another, and back. Immutable. */
public final class DataLayout {
    /** An integer that is missing. */
    private static final short MISSING = Short.MIN_VALUE;

    /** Integers count angles in 1e-4 radians, frequency in millihertz off the nominal, and its change in 0.01 hertz a second. */
    private static final double RADIANS = 1e-4;

    private static final double HERTZ = 1e-3;
    private static final double HERTZ_A_SECOND = 0.01;

    public final Configuration configuration;

    /** Where each station's values begin, and its bytes; with the end after the last. */
    private final int[] values;

    private final int[] bytes;

    public DataLayout(Configuration configuration) {
        this.configuration = configuration;
        List<Station> stations = configuration.stations();
        values = new int[stations.size() + 1];
        bytes = new int[stations.size() + 1];
        for (int k = 0; k < stations.size(); k++) {
            values[k + 1] = values[k] + stations.get(k).valueCount();
            bytes[k + 1] = bytes[k] + stations.get(k).dataBytes();
        }
    }

    /** Where a station's values begin, with its STAT. */
    public int start(int station) {
        return values[station];
    }

    public int valueCount() {
        return values[values.length - 1];
    }

    public boolean fits(Message data) {
        return data.body().length == bytes[bytes.length - 1];
    }

    /** The stations of a message that fits whose STAT tells of a change in the configuration. */
    public BitSet changing(Message data) {
        BitSet changing = new BitSet();
        for (int k = 0; k + 1 < bytes.length; k++) {
            changing.set(k, (data.body()[bytes[k]] << 8 & Station.CHANGE) != 0);
        }
        return changing;
    }

    /** Of a message that fits. */
    public double[] read(Message data) {
        ByteBuffer in = ByteBuffer.wrap(data.body());
        double[] read = new double[valueCount()];
        int at = 0;
        for (Station station : configuration.stations()) {
            read[at++] = in.getChar();
            for (Station.Phasor phasor : station.phasors()) {
                phasor(in, station, phasor, read, at);
                at += 2;
            }
            boolean whole = !station.has(Station.FLOAT_FREQUENCY);
            read[at++] = whole ? station.nominal() + HERTZ * number(in, false) : number(in, true);
            read[at++] = whole ? HERTZ_A_SECOND * number(in, false) : number(in, true);
            for (Station.Analog analog : station.analogs()) {
                read[at++] = analog.scale() * number(in, station.has(Station.FLOAT_ANALOGS)) + analog.offset();
            }
            for (int k = 0; k < station.digitals().size(); k += Station.WORD) {
                read[at++] = in.getChar();
            }
        }
        return read;
    }

    private static void phasor(ByteBuffer in, Station station, Station.Phasor phasor, double[] read, int at) {
        boolean isFloat = station.has(Station.FLOAT_PHASORS);
        if (station.has(Station.POLAR)) {
            // An integer magnitude has no sign and no mark of its own: it is missing with its angle.
            double magnitude = isFloat ? number(in, true) : in.getChar();
            double angle = number(in, isFloat) * (isFloat ? 1 : RADIANS);
            read[at] = !isFloat && Double.isNaN(angle) ? Double.NaN : phasor.scale() * magnitude;
            read[at + 1] = angle - phasor.offset();
            return;
        }
        double re = phasor.scale() * number(in, isFloat);
        double im = phasor.scale() * number(in, isFloat);
        double turn = phasor.offset();
        read[at] = turn == 0 ? re : re * Math.cos(turn) + im * Math.sin(turn);
        read[at + 1] = turn == 0 ? im : im * Math.cos(turn) - re * Math.sin(turn);
    }

    private static double number(ByteBuffer in, boolean isFloat) {
        double value = isFloat ? in.getFloat() : in.getShort();
        return Double.isFinite(value) && (isFloat || value != MISSING) ? value : Double.NaN;
    }

    /** For stations whose phasors and analogs are floats without a scale, and whose frequency is an integer. */
    public byte[] write(double[] sent) {
        ByteBuffer out = ByteBuffer.allocate(bytes[bytes.length - 1]);
        int at = 0;
        for (Station station : configuration.stations()) {
            out.putChar((char) sent[at++]);
            for (int k = 0; k < 2 * station.phasors().size(); k++) {
                out.putFloat((float) sent[at++]);
            }
            out.putShort(integer((sent[at++] - station.nominal()) / HERTZ));
            out.putShort(integer(sent[at++] / HERTZ_A_SECOND));
            for (int k = 0; k < station.analogs().size(); k++) {
                out.putFloat((float) sent[at++]);
            }
            for (int k = 0; k < station.digitals().size(); k += Station.WORD) {
                out.putChar((char) sent[at++]);
            }
        }
        return out.array();
    }

    private static short integer(double value) {
        return Math.abs(value) <= Short.MAX_VALUE ? (short) Math.round(value) : MISSING;
    }
}
