package dev.tieline.live.internal.c37;

import java.util.List;

/**
 * One PMU of a stream, as a configuration describes it. Its <em>values</em> in a data message are, in turn: STAT; two for each phasor, in volts or
 * amperes and radians; the frequency and its rate of change; the analogs; and the digital words. What is missing is NaN.
 *
 * @param format the bits {@link #POLAR} and so on
 * @param digitals sixteen for each word, the lowest bit first
 * @param nominal the line frequency, in hertz
 */
public record Station(
        String name,
        int id,
        int format,
        List<Phasor> phasors,
        List<Analog> analogs,
        List<Digital> digitals,
        int nominal) {
    public static final int POLAR = 1;
    public static final int FLOAT_PHASORS = 2;
    public static final int FLOAT_ANALOGS = 4;
    public static final int FLOAT_FREQUENCY = 8;

    /** The bits of STAT that spoil readings: an error or test mode, a lost clock, and a time that is merely that of arrival. */
    public static final int UNTRUSTED = 0xf000;

    /** The STAT of data that is absent. */
    public static final int ABSENT = 0x8000;

    /** The bit of STAT that is set for a minute: in the standard of 2005 after the configuration changes, and in that of 2011 before. */
    static final int CHANGE = 0x0400;

    public static final int WORD = 16;

    /** What is sent is multiplied by the scale, and turned back by the offset in radians. */
    public record Phasor(String name, boolean isCurrent, double scale, double offset) {}

    public record Analog(String name, double scale, double offset) {}

    public record Digital(String name, boolean isUsed) {}

    public boolean has(int bit) {
        return (format & bit) != 0;
    }

    /** Among the station's values. */
    public int phasorAt(int phasor) {
        return 1 + 2 * phasor;
    }

    public int frequencyAt() {
        return phasorAt(phasors.size());
    }

    public int analogAt(int analog) {
        return frequencyAt() + 2 + analog;
    }

    /** That of the word which holds a digital. */
    public int wordAt(int digital) {
        return analogAt(analogs.size()) + digital / WORD;
    }

    public int valueCount() {
        return wordAt(digitals.size());
    }

    int dataBytes() {
        return 2
                + 2 * phasors.size() * width(FLOAT_PHASORS)
                + 2 * width(FLOAT_FREQUENCY)
                + analogs.size() * width(FLOAT_ANALOGS)
                + 2 * (digitals.size() / WORD);
    }

    private int width(int floatBit) {
        return has(floatBit) ? 4 : 2;
    }
}
