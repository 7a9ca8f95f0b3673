function wipass_host()
% Hosts a user's solver under MATLAB or Octave. matlab_solver.py is the other side.
mlock;  % survives the `clear` that resets the solver
folder = getenv('WIPASS_FOLDER');
file = getenv('WIPASS_SOLVER');
vectorized = strcmp(getenv('WIPASS_VECTORIZED'), '1');
[place, name] = fileparts(file);
addpath(place);
try
    if ~strcmp(fileread(located(name)), fileread(file))
        error('the name %s runs %s instead; rename one of them', name, located(name));
    end
    if nargin(name) == 0 || nargout(name) == 0
        error('it must be a function that has inputs and outputs');
    end
catch failure
    send(folder, 'error', one_line(failure.message));
    return
end
send(folder, 'answer', '');

question = fullfile(folder, 'question');
while exist(folder, 'dir')
    in = fopen(question, 'r');
    if in < 0
        pause(0.005);
        continue
    end
    afresh = strcmp(fgetl(in), '1');
    names = strsplit(fgetl(in), ' ');
    table = reshape(fread(in, Inf, 'double', 0, 'ieee-le'), [], numel(names));
    fclose(in);
    delete(question);
    if afresh
        clear global;
        clear functions;
    end
    if vectorized
        call(folder, name, names, table);
    else
        for row = 1:size(table, 1)
            call(folder, name, names, table(row, :));
        end
    end
end
end

function call(folder, name, names, table)
count = size(table, 1);
instance = cell2struct(num2cell(table, 1), names, 2);
inputs = {instance};
if ~isempty(getenv('WIPASS_ARGUMENTS'))
    inputs = cellfun(@(column) argument(instance, column, count), strsplit(getenv('WIPASS_ARGUMENTS'), ' '), 'UniformOutput', false);
end
outputs = cell(1, str2double(getenv('WIPASS_OUTPUTS')));
try
    outputs = called(name, inputs, outputs);
catch failure
    where = '';
    if ~isempty(failure.stack)
        where = sprintf(' (%s, line %d)', failure.stack(1).name, failure.stack(1).line);
    end
    send(folder, 'error', one_line([failure.message, where]));
    return
end
if count > 1 && count <= 64 && any(cellfun(@(value) has_square(value, count, 0), outputs))
    send(folder, 'square', '');
    return
end
for row = 1:count
    line = '';
    for index = 1:numel(outputs)
        line = [line, cells(sprintf('%d', index), outputs{index}, row, count, 0)]; %#ok<AGROW>
    end
    send(folder, 'answer', line);
end
end

function outputs = called(name, inputs, outputs)
% A function may declare further outputs that it never sets.
try
    [outputs{:}] = feval(name, inputs{:});
catch failure
    unset = ['^''(', getenv('WIPASS_LATER_OUTPUTS'), ')'' undefined|undefined in return list|^Output argument .* not assigned'];
    if numel(outputs) == 1 || isempty(regexp(failure.message, unset, 'once')) || read_too_early(failure)
        rethrow(failure);
    end
    outputs = {feval(name, inputs{:})};
end
end

function early = read_too_early(failure)
% Octave has the same words for an output that is never set, but then points at the function's first line.
near = regexp(failure.message, 'undefined near line (\d+)', 'tokens', 'once');
early = false;
if ~isempty(near)
    lines = regexp(fileread(failure.stack(1).file), '\n', 'split');
    line = str2double(near{1});
    early = line == failure.stack(1).line && isempty(strfind(lines{line}, 'function'));
end
end

function found = has_square(value, count, depth)
found = (isnumeric(value) || islogical(value)) && isequal(size(value), [count, count]);
if isstruct(value) && numel(value) == 1 && depth < 4
    found = any(cellfun(@(member) has_square(member, count, depth + 1), struct2cell(value)));
end
end

function value = argument(instance, column, count)
% A user that no row has is NaN, and any other column that is absent means no limit.
if isfield(instance, column)
    value = instance.(column);
elseif any(column(end) == '12345678')
    value = NaN(count, 1);
else
    value = Inf(count, 1);
end
end

function line = cells(path, value, row, count, depth)
% One row's part of a value, as path=text for each member.
if isstruct(value) && numel(value) == count && count > 1
    line = cells(path, value(row), 1, 1, depth);
elseif isstruct(value) && numel(value) == 1 && depth < 4
    line = '';
    fields = fieldnames(value);
    for index = 1:numel(fields)
        member = regexprep(fields{index}, '[.=\s]', '_');
        line = [line, cells([path, '.', member], value.(fields{index}), row, count, depth + 1)]; %#ok<AGROW>
    end
else
    line = sprintf('%s=%s\t', path, cell_text(value, row, count));
end
end

function text = cell_text(value, row, count)
% Only arrays are indexed, since indexing a function handle would call it.
is_array = isnumeric(value) || islogical(value) || iscell(value) || isa(value, 'string');
if is_array && count > 1 && numel(value) > 1
    if size(value, 1) == count
        value = value(row, :);
    elseif size(value, 2) == count
        value = value(:, row);
    else
        value = sprintf('%d values for %d instances', numel(value), count);
    end
end
if iscell(value) && numel(value) == 1
    value = value{1};
end
if isnumeric(value) && numel(value) == 1 && isreal(value)
    text = sprintf('%.17g', full(value));
elseif isnumeric(value) && numel(value) == 1
    text = sprintf('%.17g%+.17gi', real(value), imag(value));
elseif islogical(value) && numel(value) == 1
    text = mat2str(full(value));
elseif (isnumeric(value) || islogical(value)) && isreal(value) && (isvector(value) || isempty(value))
    text = ['[', sprintf('%.17g ', full(double(value))), ']'];
elseif ischar(value) || (isa(value, 'string') && numel(value) == 1)
    text = one_line(char(value));
else
    text = sprintf('a %s', class(value));
end
end

function text = one_line(text)
text = text(:)';
text(text == 9 | text == 10 | text == 13) = ' ';
end

function send(folder, kind, content)
% Opened each time, since MATLAB cannot flush and a solver may close all files.
out = fopen([folder, filesep, 'replies'], 'a');
fprintf(out, '%s\t%s\n', kind, content);
fclose(out);
end

function wipass_file = located(wipass_name)
% Here no variable of the host can have the solver's name, which `which` would find first.
wipass_file = which(wipass_name);
end
