from support.plants import site


def test_an_import_that_changes_stored_values_says_so_and_a_repeat_does_not(install):
    home = install(site("roof.ac_power"))

    def warnings(*watts):
        rows = [f"2025-06-30 23:{minute:02}Z,{w}" for minute, w in enumerate(watts)]
        content = "\n".join(["time,roof.ac_power", *rows, f"2025-07-01 10:00Z,{watts[0]}"])
        return home.call("import", "site.logger", home.write(content)).err

    assert warnings(500, 600) == warnings(500, 600.0001, 700) == ""
    said = warnings(3000, 600, 700)
    assert "another value to 2 stored readings" in said
    assert "roof.ac_power at 2025-07-01 01:00 was 500.0 and is 3000.0" in said
    assert warnings(3000, 600) == ""
