package dev.tieline.live.internal.c37;

import java.util.Optional;
import java.util.stream.Stream;

/** What a client can ask of a stream. */
public enum Request {
    STOP(1),
    START(2),
    HEADER(3),
    CFG1(4),
    CFG2(5),
    CFG3(6);

    private final int code;

    Request(int code) {
        this.code = code;
    }

    public Message to(int id) {
        return Message.at(Message.Type.COMMAND, id, Times.now(), new byte[] {0, (byte) code});
    }

    /** Empty if a message is none of these. */
    public static Optional<Request> in(Message message) {
        byte[] body = message.body();
        return message.type() == Message.Type.COMMAND && body.length >= 2 && body[0] == 0
                ? Stream.of(values()).filter(command -> command.code == body[1]).findFirst()
                : Optional.empty();
    }
}
