package dev.tieline.io.internal.psse;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;

/** The kinds of record, with RAWX's name of each and what a RAW file's comments call it. */
enum Section {
    SYSTEM("general", "SYSTEM.WIDE"),
    BUS("bus", "BUS"),
    LOAD("load", "LOAD DATA"),
    FIXED_SHUNT("fixshunt", "FIXED (BUS )?SHUNT"),
    DROOP("voltagedroop", "VOLTAGE DROOP"),
    GENERATOR("generator", "GENERATOR"),
    RATING_SET("swdratingset", "SWITCHING DEVICE RATING"),
    LINE("acline", "(NON.TRANSFORMER )?BRANCH"),
    SWITCH("sysswd", "(SYSTEM )?SWITCHING DEVICE DATA"),
    TRANSFORMER("transformer", "TRANSFORMER( BRANCH)? DATA"),
    AREA("area", "AREA"),
    TWO_TERMINAL("twotermdc", "TWO.TERMINAL"),
    VSC("vscdc", "VSC|VOLTAGE SOURCE"),
    CORRECTION("impcor", "(TRANSFORMER )?IMPEDANCE"),
    MULTI_TERMINAL("ntermdc", "MULTI.TERMINAL"),
    MULTI_SECTION("msline", "MULTI.SECTION"),
    ZONE("zone", "ZONE"),
    TRANSFER("iatrans", "INTER.AREA"),
    OWNER("owner", "OWNER"),
    FACTS("facts", "FACTS"),
    SWITCHED_SHUNT("swshunt", "SWITCHED SHUNT"),
    GNE("gne", "GNE"),
    INDUCTION("indmach", "INDUCTION"),
    SUBSTATION("sub", "SUBSTATION"),

    // These stand within a record of another section.
    CONVERTER("ntermdcconv", "$^"),
    NODE("subnode", "$^"),
    NODE_SWITCH("subswd", "$^"),
    TERMINAL("subterm", "$^");

    final String key;
    final String heading;

    Section(String key, String heading) {
        this.key = key;
        this.heading = heading;
    }

    /** The sections of a RAW file, in order. */
    static List<Section> of(int revision) {
        List<Section> order = new ArrayList<>(EnumSet.range(SYSTEM, SUBSTATION));
        order.removeAll(revision < 36 ? List.of(DROOP, RATING_SET) : List.of());
        order.removeAll(revision < 34 ? List.of(SYSTEM, SWITCH, SUBSTATION) : List.of());
        if (revision < 31) {
            order.removeAll(List.of(FIXED_SHUNT, SWITCHED_SHUNT));
            order.add(order.indexOf(CORRECTION), SWITCHED_SHUNT);
        }
        return order;
    }
}
