package dev.tieline.io.internal.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Decodes what a file marks or the user names; else UTF-8, with other bytes read as Windows-1252 under a warning. */
final class TextDecoder extends Reader {
    private final Source source;
    private final InputStream in;
    private final CharsetDecoder decoder;
    private final boolean guessed;
    private final ByteBuffer bytes = ByteBuffer.allocate(1 << 16).flip();
    private final CharBuffer chars = CharBuffer.allocate(1 << 16).flip();
    private boolean drained;
    private boolean warned;

    private TextDecoder(Source source, InputStream in, Charset charset, boolean guessed) {
        this.source = source;
        this.in = in;
        this.guessed = guessed;
        decoder = charset.newDecoder();
    }

    /** Takes a stream that can be marked. */
    static Reader open(Source source, InputStream in, @Nullable Charset named) throws IOException {
        in.mark(4);
        String start = HexFormat.of().formatHex(in.readNBytes(4));
        in.reset();
        String[][] marks = {
            {"fffe0000", "UTF-32LE"},
            {"0000feff", "UTF-32BE"},
            {"efbbbf", "UTF-8"},
            {"fffe", "UTF-16LE"},
            {"feff", "UTF-16BE"}
        };
        for (String[] mark : marks) {
            if (start.startsWith(mark[0])) {
                in.skipNBytes(mark[0].length() / 2);
                return new TextDecoder(source, in, Charset.forName(mark[1]), false);
            }
        }
        if (start.equals("504b0304") || start.equals("d0cf11e0")) {
            throw source.error(
                    0, "this is a workbook or an archive, not text", "Save the sheet as CSV, or unpack the file");
        }
        if (named != null) {
            return new TextDecoder(source, in, named, false);
        }
        if (start.matches("..00..00|00..00..")) {
            return new TextDecoder(
                    source, in, start.startsWith("00") ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE, false);
        }
        return new TextDecoder(source, in, StandardCharsets.UTF_8, true);
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        while (!chars.hasRemaining()) {
            if (drained && !bytes.hasRemaining()) {
                return -1;
            }
            decode();
        }
        int count = Math.min(length, chars.remaining());
        chars.get(buffer, offset, count);
        return count;
    }

    private void decode() throws IOException {
        bytes.compact();
        int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
        drained = count < 0;
        bytes.position(bytes.position() + Math.max(0, count)).flip();
        chars.clear();
        for (CoderResult result = decoder.decode(bytes, chars, drained);
                result.isError() && chars.hasRemaining();
                result = decoder.decode(bytes, chars, drained)) {
            if (!guessed) {
                throw source.error(
                        0,
                        "the file is not valid " + decoder.charset() + ", or is truncated",
                        "Save it again as UTF-8");
            }
            if (!warned) {
                source.warn(
                        0,
                        "the file is not UTF-8, so it is read as Windows-1252",
                        "If names look wrong, give --encoding");
                warned = true;
            }
            chars.put(Charset.forName("windows-1252").decode(ByteBuffer.wrap(new byte[] {bytes.get()})));
        }
        chars.flip();
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
