package dev.tieline.io.internal.text;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.tieline.io.InputException;

/** Jackson's complaints, as errors of ours. */
public final class JsonErrors {
    private JsonErrors() {}

    /** Without the parser's own account of where an open bracket began. */
    public static InputException damaged(Source source, long line, JsonProcessingException e) {
        return source.error(
                line,
                "the JSON is damaged or truncated ("
                        + e.getOriginalMessage().replaceAll("(?s)\\s*\\(?(start marker|for \\w+ starting).*", "") + ")",
                "Copy or export it again");
    }
}
