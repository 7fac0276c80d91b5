package dev.tieline.io;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;

/** Writes one small grid as RAW of any revision. Sections that a test does not fill are empty. */
final class RawText {
    private static final String RATES = "0,0,0,0,0,0,0,0,0,0,0,0";

    private final int revision;
    private final Map<String, String> sections = new HashMap<>();

    /** Bus 1 feeds 2 by a line, and 2 feeds 3 by a transformer. Bus 3 has a load and two shunts. */
    RawText(int revision) {
        this.revision = revision;
        boolean old = revision < 31;
        with(
                "BUS",
                old
                        ? "1,'ONE',230,3,0,0,1,1,1.02,0,1\n2,'TWO',230,1,0,0,1,5,1,0,1\n3,'THREE',115,1,1,4,2,5,1,0,1"
                        : "1,'ONE',230,3,1,1,1,1.02,0\n2,'TWO',230,1,1,5,1,1,0\n3,'THREE',115,1,2,5,1,1,0");
        with("LOAD", "3,'1 ',1,2,5,60,20,0,0,0,0,1");
        with("FIXED SHUNT", "3,'1',1,1,4");
        with("GENERATOR", "1,'1',61,10,99,-99,1.03,0," + (revision >= 35 ? "0," : "") + "100,0,1,0,0,1,1,100");
        with(
                "BRANCH",
                "1,2,'A ',0.01,0.08,0.04," + (revision >= 34 ? "'NORTH'," + RATES : "0,0,0")
                        + ",0.001,0.002,0,0.003,1");
        with("TRANSFORMER", transformer("1,1,1,0.001,-0.004", "0.002,0.1,100", "1.05,0,10", "0.98,0", 0));
        with(
                "SWITCHED SHUNT",
                "3,"
                        + (revision == 29
                                ? "1,1,1,0,' '"
                                : revision < 32
                                        ? "1,1,1,0,100,' '"
                                        : revision < 35 ? "1,0,1,1,1,0,100,' '" : "'1',1,0,1,1,1,0,0,100,' '")
                        + ",35,1,100");
    }

    String transformer(String codes, String impedance, String first, String second, int table) {
        String control = revision < 34 ? "0,0,0,0,0" : RATES + (revision < 35 ? ",0,0" : ",0,0,0");
        return "2,3,0,'1'," + codes + ",2,'MAIN',1\n" + impedance + "\n" + first + "," + control
                + ",1.1,0.9,1.1,0.9,33," + table + ",0,0\n" + second;
    }

    RawText with(String section, String records) {
        sections.put(section, records);
        return this;
    }

    RawText plus(String section, String records) {
        sections.merge(section, records, (a, b) -> a + "\n" + b);
        return this;
    }

    @Override
    public String toString() {
        String order = "BUS,LOAD," + (revision < 31 ? "" : "FIXED SHUNT,")
                + (revision < 36 ? "GENERATOR," : "VOLTAGE DROOP CONTROL,GENERATOR,SWITCHING DEVICE RATING SET,")
                + "BRANCH," + (revision < 34 ? "" : "SYSTEM SWITCHING DEVICE,")
                + "TRANSFORMER,AREA,TWO-TERMINAL DC,VSC," + (revision < 31 ? "SWITCHED SHUNT," : "")
                + "IMPEDANCE CORRECTION,MULTI-TERMINAL DC,MULTI-SECTION LINE,ZONE,INTER-AREA TRANSFER,OWNER,FACTS"
                + (revision < 31 ? "" : ",SWITCHED SHUNT,GNE,INDUCTION MACHINE") + (revision < 34 ? "" : ",SUBSTATION");
        return "0, 100.0, " + revision + " / a test\nfirst title\n\n"
                + (revision < 34 ? "" : "GENERAL, THRSHZ=0.0001\n0\n")
                + Arrays.stream(order.split(","))
                        .map(name -> (sections.containsKey(name) ? sections.get(name) + "\n" : "") + "0 / END OF "
                                + name + " DATA\n")
                        .collect(Collectors.joining())
                + "Q\n";
    }
}
