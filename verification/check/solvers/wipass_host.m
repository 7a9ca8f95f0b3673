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
        error('it must be a function that takes one struct and returns one');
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
try
    answer = feval(name, cell2struct(num2cell(table, 1), names, 2));
catch failure
    where = '';
    if ~isempty(failure.stack)
        where = sprintf(' (%s, line %d)', failure.stack(1).name, failure.stack(1).line);
    end
    send(folder, 'error', one_line([failure.message, where]));
    return
end
if isnumeric(answer) && numel(answer) == count
    answer = struct('wipass_bare', answer);
end
if ~isstruct(answer) || numel(answer) ~= 1
    send(folder, 'malformed', sprintf('the function returned a %s of %d elements, not one struct', class(answer), numel(answer)));
    return
end
fields = fieldnames(answer);
for row = 1:count
    line = '';
    for index = 1:numel(fields)
        line = [line, sprintf('%s=%s\t', fields{index}, cell_text(answer.(fields{index}), row, count))]; %#ok<AGROW>
    end
    send(folder, 'answer', line);
end
end

function text = cell_text(value, row, count)
if ~ischar(value) && numel(value) == count
    value = value(row);
end
if iscell(value) && numel(value) == 1
    value = value{1};
end
if isnumeric(value) && numel(value) == 1 && isreal(value)
    text = sprintf('%.17g', full(value));
elseif isnumeric(value) && numel(value) == 1
    text = sprintf('%.17g%+.17gi', real(value), imag(value));
elseif islogical(value) && numel(value) == 1
    text = mat2str(value);
elseif ischar(value) || (isa(value, 'string') && numel(value) == 1)
    text = one_line(char(value));
else
    text = sprintf('a %s of %d elements', class(value), numel(value));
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
