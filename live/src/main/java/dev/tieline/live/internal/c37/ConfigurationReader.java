package dev.tieline.live.internal.c37;

import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;

/** Reads CFG-2 and CFG-3, of which the second may come in fragments. One owner. */
public final class ConfigurationReader {
    /** Bytes in a whole CFG-3. The longest data message has 16,000 phasors, which leaves 250 for each. */
    static final int MOST_BYTES = 1 << 22;

    static final int NAME_BYTES = 16;

    /** The CONT_IDX of the last fragment. The first has 1, and a whole message 0. */
    static final int LAST = 0xffff;

    /** Of a station in CFG-3: its latitude, longitude, elevation, class, window and delay. */
    static final int SITE_BYTES = 21;

    private final ByteArrayOutputStream fragments = new ByteArrayOutputStream();

    /** The CONT_IDX that must come next; zero if none is under way. */
    private int due;

    /** Empty while more fragments must come. */
    public Optional<Configuration> read(Message message) throws Malformed {
        ByteBuffer body = ByteBuffer.wrap(message.body());
        try {
            if (message.type() != Message.Type.CFG3) {
                return Optional.of(configuration(body, false));
            }
            return join(body.getChar(), body)
                    ? Optional.of(configuration(ByteBuffer.wrap(fragments.toByteArray()), true))
                    : Optional.empty();
        } catch (BufferUnderflowException e) {
            throw new Malformed("its configuration ends before all that it announces");
        }
    }

    /** Says whether the last fragment has come. */
    private boolean join(int index, ByteBuffer fragment) throws Malformed {
        boolean follows = due > 0 && (index == due || index == LAST);
        due = 0;
        if (index <= 1) {
            fragments.reset();
        } else if (!follows) {
            throw new Malformed("a fragment of its CFG-3 is missing");
        }
        if (fragments.size() + fragment.remaining() > MOST_BYTES) {
            throw new Malformed("its CFG-3 is over " + (MOST_BYTES >> 20) + " MiB");
        }
        byte[] rest = new byte[fragment.remaining()];
        fragment.get(rest);
        fragments.writeBytes(rest);
        due = index == 0 || index == LAST ? 0 : index + 1;
        return due == 0;
    }

    private static Configuration configuration(ByteBuffer in, boolean third) throws Malformed {
        int timeBase = in.getInt() & 0xffffff;
        List<Station> stations = new ArrayList<>();
        int dataBytes = Message.OVERHEAD;
        for (int count = in.getChar(); stations.size() < count; ) {
            Station station = station(in, third);
            stations.add(station);
            dataBytes += station.dataBytes();
            if (dataBytes > Message.LONGEST) {
                throw new Malformed("its configuration has more channels than a data message can hold");
            }
        }
        int rate = in.getShort();
        if (in.hasRemaining()) {
            throw new Malformed("its configuration is longer than all that it announces");
        }
        if (timeBase == 0 || rate == 0) {
            throw new Malformed("its configuration has a " + (rate == 0 ? "DATA_RATE" : "TIME_BASE") + " of 0");
        }
        return new Configuration(timeBase, new Rate(rate), List.copyOf(stations));
    }

    private static Station station(ByteBuffer in, boolean third) {
        String name = name(in, third);
        int id = in.getChar();
        in.get(new byte[third ? NAME_BYTES : 0]);
        int format = in.getChar() & 0xf;
        int phasorCount = in.getChar();
        int analogCount = in.getChar();
        int words = in.getChar();
        List<String> names = new ArrayList<>();
        while (names.size() < phasorCount + analogCount + Station.WORD * words) {
            names.add(name(in, third));
        }
        Iterator<String> next = names.iterator();
        List<Station.Phasor> phasors = new ArrayList<>();
        while (phasors.size() < phasorCount) {
            phasors.add(phasor(next.next(), in, third, (format & Station.FLOAT_PHASORS) != 0));
        }
        List<Station.Analog> analogs = new ArrayList<>();
        while (analogs.size() < analogCount) {
            analogs.add(analog(next.next(), in, third, (format & Station.FLOAT_ANALOGS) != 0));
        }
        List<Station.Digital> digitals = new ArrayList<>();
        while (next.hasNext()) {
            int used = in.getInt();
            for (int bit = 0; bit < Station.WORD; bit++) {
                digitals.add(new Station.Digital(next.next(), (used >> bit & 1) != 0));
            }
        }
        in.get(new byte[third ? SITE_BYTES : 0]);
        int nominal = (in.getChar() & 1) != 0 ? 50 : 60;
        in.getChar();
        return new Station(
                name, id, format, List.copyOf(phasors), List.copyOf(analogs), List.copyOf(digitals), nominal);
    }

    /** PHUNIT scales integers alone, and counts in 1e-5 volts or amperes. */
    private static Station.Phasor phasor(String name, ByteBuffer in, boolean third, boolean isFloat) {
        int word = in.getInt();
        return third
                ? new Station.Phasor(name, (word & 0x800) != 0, scale(in, isFloat), in.getFloat())
                : new Station.Phasor(name, word >>> 24 == 1, isFloat ? 1 : (word & 0xffffff) * 1e-5, 0);
    }

    /** What ANUNIT means is each device's own affair. */
    private static Station.Analog analog(String name, ByteBuffer in, boolean third, boolean isFloat) {
        if (third) {
            return new Station.Analog(name, scale(in, isFloat), in.getFloat());
        }
        in.getInt();
        return new Station.Analog(name, 1, 0);
    }

    /** Floats that need none may come with a scale that was never filled in. */
    private static double scale(ByteBuffer in, boolean isFloat) {
        float scale = in.getFloat();
        return scale == 0 && isFloat ? 1 : scale;
    }

    /** Up to its first NUL, and without what a terminal would obey. */
    private static String name(ByteBuffer in, boolean third) {
        byte[] bytes = new byte[third ? in.get() & 0xff : NAME_BYTES];
        in.get(bytes);
        int length = 0;
        while (length < bytes.length && bytes[length] != 0) {
            length++;
        }
        StringBuilder name = new StringBuilder();
        new String(bytes, 0, length, StandardCharsets.UTF_8)
                .codePoints()
                .forEach(c -> name.appendCodePoint(
                        Character.isISOControl(c) || Character.getType(c) == Character.FORMAT ? ' ' : c));
        return name.toString().strip();
    }
}
