package dev.tieline.io.internal.powsybl;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Booleans and times as XML Schema spells them. Each is empty where the text is none. */
final class SchemaValues {
    private static final Pattern OFFSET = Pattern.compile("(?<=\\d)(?:Z|([-+]\\d\\d):?(\\d\\d)?)$");

    private SchemaValues() {}

    static Optional<Boolean> truth(String text) {
        return switch (text.strip().toLowerCase(Locale.ROOT)) {
            case "true", "1" -> Optional.of(true);
            case "false", "0" -> Optional.of(false);
            default -> Optional.empty();
        };
    }

    /** A time without an offset is UTC, as CGMES prescribes. */
    static Optional<Instant> instant(String text) {
        String time = text.strip().replace(' ', 'T');
        Matcher offset = OFFSET.matcher(time);
        try {
            return Optional.of(
                    offset.find()
                            ? OffsetDateTime.parse(offset.group(2) == null ? time : offset.replaceFirst("$1:$2"))
                                    .toInstant()
                            : LocalDateTime.parse(time).toInstant(ZoneOffset.UTC));
        } catch (DateTimeParseException e) {
            return Optional.empty();
        }
    }

    static boolean hasOffset(String time) {
        return OFFSET.matcher(time.strip()).find();
    }
}
