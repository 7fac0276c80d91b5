package dev.tieline.io.internal.frames;

import dev.tieline.io.internal.text.CsvTable;
import dev.tieline.io.internal.text.Names;
import dev.tieline.io.internal.text.Source;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A status cell: a word, or the STAT word of IEEE C37.118 in hex, whose bits 15 to 12 mark a reading as untrusted. */
final class StatusWords {
    private static final Pattern COLUMN = Pattern.compile("(.*[_:.])?(status|stat|quality|status_flags|status_word)");
    private static final Pattern HEX = Pattern.compile("(?:0x)?0{0,4}([0-9a-f]{1,4})");
    private static final Set<String> GOOD = Set.of("", "ok", "good", "valid", "normal");
    private static final Set<String> BAD =
            Set.of("bad", "invalid", "suspect", "error", "missing", "questionable", "uncertain");

    private StatusWords() {}

    static boolean isColumn(String name) {
        return COLUMN.matcher(Names.key(name)).matches();
    }

    static boolean isTrusted(CsvTable table, int column) {
        String status = table.text(column).toLowerCase(Locale.ROOT);
        if (GOOD.contains(status) || BAD.contains(status)) {
            return GOOD.contains(status);
        }
        Matcher hex = HEX.matcher(status);
        if (!hex.matches()) {
            throw table.error(
                    "the status " + Source.quote(table.text(column)) + " is not understood",
                    "Use a hex word of up to four digits, or good or bad");
        }
        return (Integer.parseInt(hex.group(1), 16) & 0xf000) == 0;
    }
}
