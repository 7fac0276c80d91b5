package dev.tieline.io.internal.frames;

import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Numbers;
import dev.tieline.io.internal.text.Source;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A column that says whether readings can be trusted. Its name tells how a number in it is meant; words mean the same in all. */
public enum StatusColumn {
    /** The STAT word of IEEE C37.118 in hex, whose bits 15 to 12 mark a reading as untrusted. */
    HEX,
    /** The same in decimal, as openHistorian has it, with its own flags for those faults in the next five bits. */
    DECIMAL,
    /** OPC's quality, which is good from 192 to 255. */
    OPC,
    /** Programs number a quality in opposite ways, so a number is refused. */
    QUALITY,
    /** A flag that is true, or 1, for a good reading. */
    VALID,
    /** One that is so for a reading that is not, or that was not measured. */
    FAULTY;

    public static final String NAME_IT =
            "Call it opc_quality if 192 is good, or status if it is C37.118's word in hex; or write good and bad";

    private static final Pattern NAME = Pattern.compile(
            "(?<owner>.*?[_:.])??(?:(?<opc>opc_?quality)|(?<quality>(?:data_?)?qual(?:ity)?(?:_?(?:code|flags?|detail|text))?|validity|status_?code)"
                    + "|(?<valid>(?:is_?)?(?:valid|good))|(?<faulty>(?:is_?)?(?:questionable|substituted|invalid|bad|suspect))|status|stat|status_flags|status_word)");

    /** openHistorian may put a vendor's letters before the S. */
    private static final Pattern SIGNAL = Pattern.compile(
            "(?i)(\\[\\d++]\\s*+)?(.+?)(:S|-SF|:STAT|:STATUS|:FLAGS?|:(?!AMP|VAR|RM|PO|BU|LOS|SEC|DEG|RAD|MVA|TAP|OHM)[A-Z]{2,3}S)");

    /** Of a word with a detail, as in OPC's Bad_NoCommunication or "Good (non-specific)". */
    private static final Pattern VERDICT =
            Pattern.compile("(good)(?![_ (-]*(?:local|override|manual))(?:[^a-z].*)?|(?:good|bad|uncertain).*");

    private static final Pattern WORD = Pattern.compile("(?:0x)?0{0,4}([0-9a-f]{1,4})");
    private static final Pattern WHOLE = Pattern.compile("(\\d{1,10})(?:[.,]0*)?");
    private static final Set<String> GOOD = Set.of("", "ok", "good", "valid", "normal");
    private static final Set<String> BAD = Set.of(
            "bad",
            "invalid",
            "suspect",
            "error",
            "missing",
            "questionable",
            "stale",
            "old",
            "failed",
            "fail",
            "substituted",
            "estimated",
            "calculated",
            "manual",
            "forecast",
            "test");
    private static final Set<String> TRUE = Set.of("true", "1", "yes", "y", "t");
    private static final Set<String> FALSE = Set.of("false", "0", "no", "n", "f");

    /** Null for any other column. */
    public static @Nullable StatusColumn named(String name) {
        Matcher signal = SIGNAL.matcher(name);
        if (signal.matches()
                && (signal.group(1) != null
                        || !signal.group(3).toLowerCase(Locale.ROOT).startsWith(":st"))) {
            return DECIMAL;
        }
        Matcher column = NAME.matcher(Names.key(name));
        if (!column.matches()) {
            return null;
        }
        return column.group("opc") != null
                ? OPC
                : column.group("quality") != null
                        ? QUALITY
                        : column.group("valid") != null ? VALID : column.group("faulty") != null ? FAULTY : HEX;
    }

    /** The {@link Names#key} of the column that a status such as TAG.Quality is named after; else empty. */
    static String owner(String name) {
        Matcher column = NAME.matcher(Names.key(name));
        return column.matches() && column.group("owner") != null
                ? column.group("owner").replaceFirst(".$", "")
                : "";
    }

    /** The device of a status signal such as GPA_SHELBY:S, whose other signals' tags begin with it; else empty. */
    public static String device(String name) {
        Matcher signal = SIGNAL.matcher(name);
        return signal.matches() ? signal.group(2) : "";
    }

    /** Whether a cell has a number that could mean either. */
    public boolean isAmbiguous(String cell) {
        return this == QUALITY
                && !cell.isBlank()
                && Character.isDigit(cell.strip().charAt(0));
    }

    /** Why a column of such numbers is refused. */
    public static String ambiguity(String name) {
        return "the column " + Source.quote(name) + " has numbers, and programs differ in which of them mean good";
    }

    /** Throws an {@link IllegalArgumentException} with the cause if the cell is not understood. */
    public boolean isTrusted(String cell) {
        String status = cell.strip().toLowerCase(Locale.ROOT);
        if (GOOD.contains(status) || BAD.contains(status) || (this == DECIMAL && Numbers.isMissing(status))) {
            return !BAD.contains(status);
        }
        Matcher verdict = VERDICT.matcher(status);
        if (verdict.matches()) {
            return verdict.group(1) != null;
        }
        if ((this == VALID || this == FAULTY) && (TRUE.contains(status) || FALSE.contains(status))) {
            return TRUE.contains(status) == (this == VALID);
        }
        boolean hex = this == HEX || status.startsWith("0x");
        Matcher number = (hex ? WORD : WHOLE).matcher(status);
        if (this == QUALITY || this == VALID || this == FAULTY || !number.matches()) {
            throw new IllegalArgumentException("the status " + Source.quote(cell) + " is not understood");
        }
        long word = Long.parseLong(number.group(1), hex ? 16 : 10);
        return this == OPC ? (word & 0xc0) == 0xc0 : (word & 0x1ff000) == 0;
    }

    /** What to write in place of a status that is not understood. */
    String mend() {
        return "Use good or bad"
                + switch (this) {
                    case HEX -> ", or a hex word of up to four digits";
                    case DECIMAL, OPC -> ", or a whole number";
                    case VALID, FAULTY -> ", or true or false";
                    case QUALITY -> "";
                };
    }

    /** That is the whole file's fault, not one row's. */
    void refuseIfAmbiguous(CsvTable table, int column) {
        if (isAmbiguous(table.text(column))) {
            throw table.error(ambiguity(table.columns().get(column)), NAME_IT);
        }
    }
}
