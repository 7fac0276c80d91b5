package dev.tieline.live.internal.c37;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;

/** Writes the configuration of a stream whose phasors and analogs are floats that need no scale. */
public final class ConfigurationWriter {
    /** For stations, in a CFG-2: beside TIME_BASE, NUM_PMU and DATA_RATE. */
    static final int ROOM = Message.LONGEST - Message.OVERHEAD - 8;

    private static final int FRAGMENT = Message.LONGEST - Message.OVERHEAD - 2;
    private static final int LONGEST_NAME = 255;

    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    private final boolean third;

    private ConfigurationWriter(boolean third) {
        this.third = third;
    }

    /** In a CFG-2. */
    static int bytesOf(Station station) {
        return 30
                + 20 * (station.phasors().size() + station.analogs().size())
                + 260 * (station.digitals().size() / Station.WORD);
    }

    /**
     * One message, or the fragments of a long CFG-3.
     *
     * @param changes how often the configuration has changed
     */
    public static List<Message> write(Configuration configuration, Message.Type type, int id, int changes) {
        ConfigurationWriter writer = new ConfigurationWriter(type == Message.Type.CFG3);
        writer.number(4, configuration.timeBase());
        writer.number(2, configuration.stations().size());
        configuration.stations().forEach(station -> writer.station(station, changes));
        writer.number(2, configuration.rate().dataRate());
        byte[] body = writer.out.toByteArray();
        long now = Times.now();
        if (!writer.third) {
            return List.of(Message.at(type, id, now, body));
        }
        List<Message> fragments = new ArrayList<>();
        for (int from = 0; from < body.length; from += FRAGMENT) {
            int length = Math.min(FRAGMENT, body.length - from);
            int index = from + length < body.length ? fragments.size() + 1 : from == 0 ? 0 : ConfigurationReader.LAST;
            fragments.add(Message.at(
                    type,
                    id,
                    now,
                    ByteBuffer.allocate(2 + length)
                            .putChar((char) index)
                            .put(body, from, length)
                            .array()));
        }
        return fragments;
    }

    private void station(Station station, int changes) {
        name(station.name());
        number(2, station.id());
        out.writeBytes(new byte[third ? ConfigurationReader.NAME_BYTES : 0]);
        number(2, station.format());
        number(2, station.phasors().size());
        number(2, station.analogs().size());
        number(2, station.digitals().size() / Station.WORD);
        station.phasors().forEach(phasor -> name(phasor.name()));
        station.analogs().forEach(analog -> name(analog.name()));
        station.digitals().forEach(digital -> name(digital.name()));
        for (Station.Phasor phasor : station.phasors()) {
            int current = phasor.isCurrent() ? 1 : 0;
            // In CFG-3, 1 is the positive sequence.
            number(4, third ? (current << 3 | 1) << 8 : current << 24 | 100_000);
            floats(third ? new float[] {1, 0} : new float[0]);
        }
        for (int k = 0; k < station.analogs().size(); k++) {
            number(4, third ? Float.floatToIntBits(1) : 1);
            number(third ? 4 : 0, 0);
        }
        for (int word = 0; word < station.digitals().size(); word += Station.WORD) {
            int used = 0;
            for (int bit = 0; bit < Station.WORD; bit++) {
                used |= station.digitals().get(word + bit).isUsed() ? 1 << bit : 0;
            }
            number(4, used);
        }
        if (third) {
            // Infinity is a place that is not given. The window and the delay are not known either.
            floats(Float.POSITIVE_INFINITY, Float.POSITIVE_INFINITY, Float.POSITIVE_INFINITY);
            out.write('M');
            out.writeBytes(new byte[8]);
        }
        number(2, station.nominal() == 50 ? 1 : 0);
        number(2, changes);
    }

    private void name(String name) {
        byte[] bytes =
                cut(name, third ? LONGEST_NAME : ConfigurationReader.NAME_BYTES).getBytes(StandardCharsets.UTF_8);
        number(third ? 1 : 0, bytes.length);
        out.writeBytes(bytes);
        for (int k = bytes.length; !third && k < ConfigurationReader.NAME_BYTES; k++) {
            out.write(' ');
        }
    }

    /** As much of a name as a CFG-2 holds. */
    public static String shortened(String name) {
        return cut(name, ConfigurationReader.NAME_BYTES);
    }

    private static String cut(String name, int most) {
        byte[] bytes = name.getBytes(StandardCharsets.UTF_8);
        int end = Math.min(most, bytes.length);
        while (end < bytes.length && (bytes[end] & 0xc0) == 0x80) {
            end--;
        }
        return new String(bytes, 0, end, StandardCharsets.UTF_8);
    }

    private void floats(float... values) {
        for (float value : values) {
            number(4, Float.floatToIntBits(value));
        }
    }

    private void number(int bytes, int value) {
        for (int k = bytes - 1; k >= 0; k--) {
            out.write(value >> (8 * k));
        }
    }
}
