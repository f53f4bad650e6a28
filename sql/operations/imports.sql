-- One row for each imported file.
create or replace view imports as
select
    id,
    site,
    source,
    file,
    imported_at,
    first_reading,
    last_reading,
    readings,
    rejected
from lake.imports;

comment on view imports is 'One row for each imported file.';
comment on column imports.id is
    'The import''s id, which sunlake undo takes. Files imported together share it.';
comment on column imports.site is 'The site''s name in sunlake.yaml.';
comment on column imports.source is 'The source that the file was imported as.';
comment on column imports.file is 'The file as it was named on the command line.';
comment on column imports.imported_at is 'When it was imported.';
comment on column imports.first_reading is 'Time of the file''s earliest reading.';
comment on column imports.last_reading is 'Time of the file''s latest reading.';
comment on column imports.readings is 'Number of readings taken from it.';
comment on column imports.rejected is 'Number of its lines that are listed in rejected.';
