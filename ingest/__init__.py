"""From MQTT messages and logger files to readings in the lake's landing area."""
