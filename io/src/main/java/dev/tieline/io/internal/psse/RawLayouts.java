package dev.tieline.io.internal.psse;

import java.util.HashMap;
import java.util.Map;

/** Where each revision of RAW has the fields that we use. A number among the names stands for so many other fields. */
final class RawLayouts {
    private final int revision;
    private final Map<String, Map<String, Integer>> known = new HashMap<>();

    RawLayouts(int revision) {
        this.revision = revision;
    }

    RawRecord.Part part(String fields, RawLine line) {
        return new RawRecord.Part(known.computeIfAbsent(fields, RawLayouts::places), line.cells(), line.number());
    }

    static Map<String, Integer> places(String fields) {
        Map<String, Integer> places = new HashMap<>();
        int place = 0;
        for (String field : fields.split(" ", -1)) {
            boolean skips = Character.isDigit(field.charAt(0));
            places.put(field, place);
            place += skips ? Integer.parseInt(field) : 1;
        }
        return places;
    }

    /** The fields of a record's first line; {@code bypass} says that the file's own heading gives lines a field BP. */
    String first(Section section, RawLine line, boolean bypass) {
        return switch (section) {
            case BUS ->
                revision < 31
                        ? "ibus name baskv ide gl bl area zone vm va"
                        : "ibus name baskv ide area zone 1 vm va nvhi nvlo";
            case LOAD ->
                revision < 34
                        ? "ibus id stat 2 pl ql ip iq yp yq"
                        : "ibus id stat 2 pl ql ip iq yp yq 3 dgenp dgenq dgenm";
            case FIXED_SHUNT -> "ibus id stat gl bl";
            case GENERATOR -> revision < 35 ? "ibus id pg qg 2 vs ireg 6 stat" : "ibus id pg qg 2 vs ireg 7 stat";
            case LINE ->
                revision < 34
                        ? "ibus jbus ckt rpu xpu bpu 3 gi bi gj bj stat"
                        : bypass
                                ? "ibus jbus ckt rpu xpu bpu name 12 gi bi gj bj stat bp"
                                : "ibus jbus ckt rpu xpu bpu name 12 gi bi gj bj stat";
            case SWITCH ->
                line.quoted().get(4) ? "ibus jbus ckt xpu 1 stat 3 name" : "ibus jbus ckt xpu 12 stat 3 name";
            case TRANSFORMER -> "ibus jbus kbus ckt cw cz cm mag1 mag2 1 name stat 9 zcod";
            case TWO_TERMINAL -> "name mdc rdc setvl vschd 1 rcomp";
            case VSC -> "name mdc rdc";
            case MULTI_TERMINAL -> "name nconv ndcbs ndcln mdc vconv 1 vconvn";
            case FACTS -> "name ibus jbus mode pdes qdes vset shmx 8 set1 set2 1 fcreg";
            case SWITCHED_SHUNT -> switchedShunt(line);
            case INDUCTION -> "ibus id stat 9 pcode pset";
            default -> "name";
        };
    }

    /** Files of revision 29 come with and without the field before the name that precedes BINIT. */
    private String switchedShunt(RawLine line) {
        if (revision < 32) {
            return line.quoted().get(5) || (revision == 29 && !line.quoted().get(6)) ? "ibus 5 binit" : "ibus 6 binit";
        }
        return revision < 35 ? "ibus 2 stat 5 binit" : "ibus id 2 stat 6 binit";
    }

    /** The fields of a transformer's line for one winding. */
    String winding(int number) {
        String control = revision < 34 ? "3 cod# 1" : revision < 35 ? "12 cod# 1" : "12 cod# 2";
        return ("windv# nomv# ang# " + control + " rma# rmi# 2 ntp# tab#").replace("#", Integer.toString(number));
    }

    /** The fields of a line-commutated converter, whose names end in r or i. */
    String converter(String end) {
        return ("ip# nb# anmx# anmn# rc# xc# ebas# tr# tap# " + (revision < 35 ? 7 : 8) + " xcap#").replace("#", end);
    }
}
